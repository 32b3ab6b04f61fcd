// Six instances of a strip of four vertices make the faces of a box, turned inwards.
out vec3 place;
// The position on the face, from 0 to 1.
out vec2 across;

void main() {
  int axis = gl_InstanceID % 3;
  bool isHigh = gl_InstanceID >= 3;
  across = vec2(gl_VertexID & 1, gl_VertexID >> 1);
  vec3 corner = isHigh ? vec3(1.0, across.yx) : vec3(0.0, across);
  place = mix(boxMin, boxMax, axis == 0 ? corner : axis == 1 ? corner.zxy : corner.yzx);
  gl_Position = project(toView(place));
}
