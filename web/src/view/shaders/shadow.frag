uniform sampler2D shadow;

in vec3 place;
out vec4 fragment;

float cover(vec2 cells) {
  return textureLod(shadow, (place.xy + cells * spacing.xy - gridCorner.xy) / gridSides.xy, 0.0).r;
}

void main() {
  float soft = 0.25 * (cover(vec2(0.7, 0.3)) + cover(vec2(-0.3, 0.7)) + cover(vec2(-0.7, -0.3)) + cover(vec2(0.3, -0.7)));
  fragment = vec4(0.0, 0.0, 0.0, mix(0.4, 0.11, background.g) * soft * presence(place));
}
