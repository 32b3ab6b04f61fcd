uniform vec3 colour;
uniform vec3 background;
uniform float opacity;
uniform bool isShadow;

in vec3 view;
in vec3 facing;
in float haze;
in float presence;
out vec4 fragment;

// The light is above the viewer's left shoulder.
const vec3 LIGHT = normalize(vec3(-0.35, 0.7, 0.6));

void main() {
  if (isShadow) {
    float darkness = mix(0.34, 0.085, background.g);
    fragment = vec4(0.0, 0.0, 0.0, darkness * presence * min(facing.z * facing.z, 1.0) * (1.0 - haze));
    return;
  }
  vec3 normal = unit(facing);
  vec3 eye = unit(vec3(0.0, 0.0, 1.0) - convergence * view);
  float lit = 0.5 + 0.5 * dot(normal, LIGHT);
  // Darker towards the outline, which parts tubes that cross.
  // Along an axis a wake is seen end on, and is all outline.
  float outline = mix(convergence > 0.0 ? 0.55 : 1.0, 1.0, sqrt(clamp(dot(normal, eye), 0.0, 1.0)));
  float gloss = highlight(dot(normal, unit(LIGHT + eye)), 48.0);
  vec3 shaded = sqrt(colour * colour * (0.2 + 0.95 * lit * lit) * outline + 0.3 * gloss);
  fragment = opacity * presence * vec4(mix(min(shaded, 1.0), background, haze), 1.0);
}
