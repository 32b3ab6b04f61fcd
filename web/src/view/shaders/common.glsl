precision highp float;
precision highp int;
precision highp sampler2D;

uniform sampler2D colourMap;
// The vorticity at the positive end of the map.
uniform float colourLimit;
uniform float stretch;
uniform vec3 ink;
uniform float pixelRatio;

vec3 colourOf(float vorticity) {
  float entries = float(textureSize(colourMap, 0).x);
  float t = 0.5 + 0.5 * asinh(stretch * clamp(vorticity / colourLimit, -1.0, 1.0)) / asinh(stretch);
  return textureLod(colourMap, vec2((0.5 + t * (entries - 1.0)) / entries, 0.5), 0.0).rgb;
}

vec4 catmullRom(float t) {
  return 0.5 * vec4(
    t * (t * (2.0 - t) - 1.0),
    t * t * (3.0 * t - 5.0) + 2.0,
    t * (t * (4.0 - 3.0 * t) + 1.0),
    t * t * (t - 1.0));
}

float sampleRow(sampler2D grid, ivec4 i, int j, vec4 weights) {
  return dot(weights, vec4(
    texelFetch(grid, ivec2(i.x, j), 0).r,
    texelFetch(grid, ivec2(i.y, j), 0).r,
    texelFetch(grid, ivec2(i.z, j), 0).r,
    texelFetch(grid, ivec2(i.w, j), 0).r));
}

// The four nodes around a position on one axis: wrapped if the axis is periodic, else held at its ends.
ivec4 stencil(float position, int size, float periodic) {
  vec4 nodes = floor(position) + vec4(-1.0, 0.0, 1.0, 2.0);
  nodes -= periodic * float(size) * floor((nodes + 0.5) / float(size));
  return clamp(ivec4(nodes), 0, size - 1);
}

// The interpolation is done here, because not every device can filter floating-point textures.
float bicubic(sampler2D grid, vec2 node, vec2 periodic) {
  ivec2 size = textureSize(grid, 0);
  ivec4 i = stencil(node.x, size.x, periodic.x);
  ivec4 j = stencil(node.y, size.y, periodic.y);
  vec4 weights = catmullRom(fract(node.x));
  return dot(catmullRom(fract(node.y)), vec4(
    sampleRow(grid, i, j.x, weights),
    sampleRow(grid, i, j.y, weights),
    sampleRow(grid, i, j.z, weights),
    sampleRow(grid, i, j.w, weights)));
}
