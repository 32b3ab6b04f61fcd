in vec3 place;
in vec3 facing;
out vec4 fragment;

// Bodies are grey, since every hue means vorticity.
const vec3 COLOUR = vec3(0.66, 0.69, 0.74);

void main() {
  // Nothing is drawn below the ground, or beyond the last period.
  vec3 outside = max(wholeMin - place, place - wholeMax);
  if (max(outside.x, max(outside.y, outside.z)) > 1e-4 * reach) discard;
  vec3 view = toView(place);
  vec3 eye = unit(vec3(0.0, 0.0, 1.0) - convergence * view);
  // Where a body is cut, its inside shows.
  vec3 normal = unit(gl_FrontFacing ? facing : -facing);
  float lit = 0.5 + 0.5 * dot(normal, LIGHT);
  float outline = mix(0.55, 1.0, sqrt(clamp(dot(normal, eye), 0.0, 1.0)));
  float gloss = highlight(dot(normal, unit(LIGHT + eye)), 24.0);
  vec3 shaded = sqrt(COLOUR * COLOUR * (0.12 + lit * lit) * outline + 0.12 * gloss);
  fragment = vec4(mix(background, hazed(shaded, -view.z), presence(place)), 1.0);
}
