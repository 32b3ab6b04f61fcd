flat in vec4 fill;
flat in float diameter;
out vec4 colour;

void main() {
  float radius = length(gl_PointCoord - 0.5) * (diameter + 1.0);
  colour = fill * clamp(0.5 * diameter + 0.5 - radius, 0.0, 1.0);
}
