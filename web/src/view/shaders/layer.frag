// Lays an off-screen picture, of any resolution, over the view.
uniform sampler2D picture;
uniform vec2 pictureSize;

out vec4 fragment;

void main() {
  fragment = textureLod(picture, gl_FragCoord.xy / pictureSize, 0.0);
}
