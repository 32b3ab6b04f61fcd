uniform float floorHeight;

// The position on the floor, from -1 to 1.
out vec2 across;
out vec2 place;

void main() {
  across = 2.0 * vec2(gl_VertexID & 1, gl_VertexID >> 1) - 1.0;
  place = target.xy + across * max(0.85 * reach, 0.6 * unitsPerPixel * viewPixels.x);
  gl_Position = project(toView(vec3(place, floorHeight)));
}
