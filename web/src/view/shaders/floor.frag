uniform vec3 ink;
uniform float floorSpacing;
uniform bool isGround;

in vec2 across;
in vec2 place;
out vec4 fragment;

void main() {
  vec2 cell = place / floorSpacing;
  vec2 pixel = max(fwidth(cell), 1e-9);
  // Lines fade where they crowd together, instead of making moiré.
  vec2 lines = max(1.0 - abs(fract(cell + 0.5) - 0.5) / pixel, 0.0) * (1.0 - smoothstep(0.08, 0.4, pixel));
  float fade = 1.0 - smoothstep(0.3, 1.0, length(across));
  // A dark floor needs more light, or shadows would not show on it.
  float tint = (isGround ? 0.13 : 0.035) + 0.055 * ink.g;
  float opacity = fade * (tint + 0.14 * max(lines.x, lines.y));
  fragment = opacity * vec4(isGround ? mix(ink, vec3(0.42, 0.55, 0.36), 0.6) : ink, 1.0);
}
