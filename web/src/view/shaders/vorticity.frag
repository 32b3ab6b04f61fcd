uniform sampler2D grid;
uniform vec2 periodic;
uniform float opacity;
in vec2 node;
out vec4 colour;

void main() {
  colour = opacity * vec4(colourOf(bicubic(grid, node, periodic)), 1.0);
}
