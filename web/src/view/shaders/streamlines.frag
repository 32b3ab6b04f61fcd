// The stream function, in units of the interval between lines.
uniform sampler2D grid;
in vec2 node;
out vec4 colour;

void main() {
  float level = bicubic(grid, node, vec2(0.0));
  float linesPerPixel = length(vec2(dFdx(level), dFdy(level)));
  float pixelsAway = abs(fract(level) - 0.5) / max(linesPerPixel, 1e-9);
  float line = clamp(0.5 * pixelRatio + 0.5 - pixelsAway, 0.0, 1.0);
  // Lines too close to tell apart fade out, where they would make moiré.
  float legible = 1.0 - smoothstep(0.12, 0.35, linesPerPixel * pixelRatio);
  colour = 0.38 * line * legible * vec4(ink, 1.0);
}
