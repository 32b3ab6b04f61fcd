// The stream function, in units of the interval between lines. Every other interval is filled.
uniform sampler2D grid;
uniform float opacity;
in vec2 node;
out vec4 colour;

void main() {
  float level = bicubic(grid, node, vec2(0.0));
  float bandsPerPixel = length(vec2(dFdx(level), dFdy(level)));
  // Positive within a filled band, and zero on the streamlines at its edges.
  float depth = 0.5 - abs(mod(level + 1.0, 2.0) - 1.0);
  float filled = clamp(0.5 + depth / max(bandsPerPixel, 1e-9), 0.0, 1.0);
  // Bands too close to tell apart turn to their mean, where they would make moiré.
  colour = opacity * mix(filled, 0.5, smoothstep(0.3, 0.7, bandsPerPixel)) * vec4(ink, 1.0);
}
