layout(location = 0) in vec3 corner;
layout(location = 1) in vec3 normal;

out vec3 place;
out vec3 facing;

void main() {
  place = corner + (copyOf(gl_InstanceID) - vec3(copies / 2)) * period;
  facing = normal * basis;
  gl_Position = project(toView(place));
}
