// x, y and, for a particle, its vorticity.
layout(location = 0) in vec3 point;
uniform vec2 viewCentre;
uniform vec2 viewSize;
// Zero on an open axis.
uniform vec2 period;
// Each instance is one periodic copy.
uniform int copiesAcross;
uniform float diameter;
uniform bool isTracer;
flat out vec4 fill;

void main() {
  vec2 position = point.xy - viewCentre + 0.5 * viewSize;
  vec2 copy = vec2(gl_InstanceID % copiesAcross, gl_InstanceID / copiesAcross);
  position = mix(position, mod(position, period) + copy * period, greaterThan(period, vec2(0.0)));
  gl_Position = vec4(2.0 * position / viewSize - 1.0, 0.0, 1.0);
  gl_PointSize = diameter + 1.0;

  if (isTracer) {
    fill = 0.8 * vec4(ink, 1.0);
  } else {
    // A weak particle would have the background's colour, so it is shown in faint ink.
    float weakness = 1.0 - smoothstep(0.0, 0.1, abs(point.z) / colourLimit);
    fill = vec4(mix(colourOf(point.z), ink, 0.22 * weakness), 1.0);
  }
}
