// x, y and, for a particle, its vorticity.
layout(location = 0) in vec3 point;
uniform vec2 viewCentre;
uniform vec2 viewSize;
// The period of each axis, or zero if it is open.
uniform vec2 period;
// Each instance is one periodic copy.
uniform int copiesAcross;
// The diameters of the weakest and the strongest point, in device pixels.
uniform vec2 diameters;
// The largest |vorticity| of any particle.
uniform float peak;
uniform bool isTracer;
flat out vec4 fill;
flat out float diameter;

// A particle below this fraction of the peak would have the background's colour, so it fades instead.
const float PALEST = 0.12;

void main() {
  vec2 position = point.xy - viewCentre + 0.5 * viewSize;
  vec2 copy = vec2(gl_InstanceID % copiesAcross, gl_InstanceID / copiesAcross);
  // An open axis divides by 1 and is not shifted. On Metal a NaN from dividing by 0 would come through a `mix`.
  position += period * (copy - floor(position / (period + vec2(equal(period, vec2(0.0))))));
  gl_Position = vec4(2.0 * position / viewSize - 1.0, 0.0, 1.0);

  if (isTracer) {
    diameter = diameters.y;
    fill = 0.8 * vec4(ink, 1.0);
  } else {
    // Its area goes with its strength.
    diameter = mix(diameters.x, diameters.y, sqrt(abs(point.z) / peak));
    float share = abs(point.z) / colourLimit;
    vec3 colour = colourOf(sign(point.z) * max(share, PALEST) * colourLimit);
    fill = mix(0.3, 1.0, sqrt(min(share / PALEST, 1.0))) * vec4(colour, 1.0);
  }
  gl_PointSize = diameter + 1.0;
}
