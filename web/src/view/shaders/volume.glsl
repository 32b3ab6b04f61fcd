// The lattice's texture starts at this corner, half a cell before the first node.
uniform vec3 gridCorner;
uniform vec3 gridSides;
uniform vec3 spacing;
// The box that is being drawn, and the one around the whole picture.
uniform vec3 boxMin;
uniform vec3 boxMax;
uniform vec3 wholeMin;
uniform vec3 wholeMax;
uniform vec3 fade;
// The period of each axis, or zero if it is open.
uniform vec3 period;
uniform ivec3 copies;
// The faintest, the outer and the inner level, as roots: sqrt(|ω| / peak).
uniform vec3 levels;
uniform vec3 ramp[5];
uniform vec3 background;

// The light is above the viewer's left shoulder.
const vec3 LIGHT = normalize(vec3(-0.35, 0.7, 0.6));

// Which periodic copy an instance is, along each axis.
vec3 copyOf(int instance) {
  return vec3(ivec3(instance, instance / copies.x, instance / (copies.x * copies.y)) % copies);
}

// Copies fade away at the ends of the picture.
float presence(vec3 point) {
  vec3 inside = min(point - wholeMin, wholeMax - point);
  // An axis that does not fade divides by 1, and has a fraction of 1.
  vec3 isSharp = vec3(equal(fade, vec3(0.0)));
  vec3 shares = max(clamp(inside / (fade + isSharp), 0.0, 1.0), isSharp);
  return smoothstep(0.0, 1.0, shares.x * shares.y * shares.z);
}

// The position of a value between the outer level (0) and the inner (1).
float strengthOf(float root) {
  return (root - levels.y) / (levels.z - levels.y);
}

vec3 rampColour(float strength) {
  vec4 passed = clamp(2.0 * strength + vec4(1.0, 0.0, -1.0, -2.0), 0.0, 1.0);
  return mix(mix(mix(mix(ramp[0], ramp[1], passed.x), ramp[2], passed.y), ramp[3], passed.z), ramp[4], passed.w);
}

// What is far fades into the background, except in an axis view, where it matters as much as what is near.
vec3 hazed(vec3 colour, float depth) {
  return mix(colour, background, convergence > 0.0 ? 0.45 * smoothstep(-0.2, 0.9, depth / reach) : 0.0);
}
