// x, y, z and |ω|.
layout(location = 0) in vec4 particle;
uniform float peak;
// Zero on an open axis. Each instance is one periodic copy.
uniform vec3 period;
uniform ivec3 copies;
uniform float pixelRatio;

flat out vec3 fill;

void main() {
  vec3 copy = vec3(ivec3(gl_InstanceID, gl_InstanceID / copies.x, gl_InstanceID / (copies.x * copies.y)) % copies);
  vec3 wrapped = wholeMin + mod(particle.xyz - wholeMin, period) + copy * period;
  vec3 point = mix(particle.xyz, wrapped, greaterThan(period, vec3(0.0)));
  vec3 view = toView(point);
  float root = sqrt(particle.w / peak);
  // Weak ones are small, or they would hide the cores.
  float cells = mix(0.16, 0.8, smoothstep(levels.x, 1.2 * levels.z, root));
  gl_PointSize = pixelRatio * clamp(cells * spacing.x / (unitsPerPixel * shrinkage(view)), 1.2, 24.0);
  bool shows = root >= levels.x && all(lessThanEqual(point, wholeMax));
  gl_Position = shows ? project(view) : vec4(2.0, 2.0, 2.0, 1.0);
  fill = mix(background, hazed(rampColour(strengthOf(root)), -view.z), presence(point));
}
