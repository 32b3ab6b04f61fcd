uniform sampler2D grid;
uniform vec2 periodic;
// The share of its strength that the field is drawn at. Fading instead would turn the dark cores grey.
uniform float strength;
in vec2 node;
out vec4 colour;

void main() {
  colour = vec4(colourOf(strength * clamp(bicubic(grid, node, periodic), -colourLimit, colourLimit)), 1.0);
}
