// A rectangle, by two opposite corners in clip space and in the nodes of a grid.
uniform vec4 clipCorners;
uniform vec4 nodeCorners;
out vec2 node;

void main() {
  vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1);
  node = mix(nodeCorners.xy, nodeCorners.zw, corner);
  gl_Position = vec4(mix(clipCorners.xy, clipCorners.zw, corner), 0.0, 1.0);
}
