flat in vec3 fill;
out vec4 fragment;

void main() {
  vec2 offset = 2.0 * gl_PointCoord - 1.0;
  if (dot(offset, offset) > 1.1) discard;
  // A bead, lit from the upper left.
  fragment = vec4(fill * (1.08 - 0.3 * distance(offset, vec2(-0.3, -0.4))), 1.0);
}
