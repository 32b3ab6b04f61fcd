// Marches a ray from front to back through the layers that are defined: SURFACES, VOLUME, SLICE.
// With BLOCKED it stops at the depth of the bodies and particles.
precision highp sampler3D;

// A `MarchGrid` of march-grid.ts.
uniform sampler3D grid;
uniform vec2 pictureSize;
// The step along a ray, in cells.
uniform float stride;
uniform float opacityLength;
uniform vec3 outerColour;
uniform vec3 innerColour;
uniform sampler2D opaqueDepth;
// The opacity of the inner surface where it lies before a body, which its boundary layer would hide.
uniform float opacityBeforeBody;
uniform sampler2D section;
// The slice's two axes and then its normal, and its first node along those.
uniform mat3 sectionAxes;
uniform vec3 sectionOrigin;
uniform vec2 sectionSpacing;
uniform vec2 sectionPeriodic;

out vec4 fragment;

const float OPAQUE = 0.98;
const float ENDLESS = 1e30;
const int MOST_CROSSINGS = 16;
const int MOST_STEPS = 4096;
// A leap stops this many cells short of the nearest visible node.
const float CAUTION = 3.0;

#ifdef SURFACES
#define SOLID levels.z
#else
#define SOLID ENDLESS
#endif

// The ray is at `start + t * heading`, where t is the depth behind the camera's target.
vec3 start;
vec3 heading;
float innerOpacity = 1.0;

float rootAt(vec3 point) {
  return textureLod(grid, (point - gridCorner) / gridSides, 0.0).r;
}

void addBehind(vec3 colour, float opacity) {
  fragment += (1.0 - fragment.a) * opacity * vec4(colour, 1.0);
}

// The normal points towards weaker vorticity.
vec3 normalAt(vec3 point) {
  vec4 h = vec4(spacing, 0.0);
  vec3 before = vec3(rootAt(point - h.xww), rootAt(point - h.wyw), rootAt(point - h.wwz));
  vec3 after = vec3(rootAt(point + h.xww), rootAt(point + h.wyw), rootAt(point + h.wwz));
  return unit((before - after + 1e-9) * (spacing.x / spacing));
}

// Where the line through two samples of (t, root) has this level. They are the same where a slice lies on a core's lid.
float interpolated(float level, vec2 from, vec2 to) {
  float rise = to.y - from.y;
  return mix(from.x, to.x, clamp((level - from.y) / (abs(rise) > 1e-20 ? rise : 1.0), 0.0, 1.0));
}

// Where the ray passes `level`, between two samples of (t, root) on either side of it.
float crossing(float level, vec2 from, vec2 to) {
  from.y = max(from.y, 0.0);
  to.y = max(to.y, 0.0);
  for (int pass = 0; pass < 2; pass++) {
    float t = interpolated(level, from, to);
    vec2 middle = vec2(t, max(rootAt(start + t * heading), 0.0));
    if ((middle.y < level) == (from.y < level)) from = middle;
    else to = middle;
  }
  return interpolated(level, from, to);
}

void addSurface(float t, vec3 outward, bool isInner) {
  vec3 point = start + t * heading;
  vec3 eye = -normalize(heading) * basis;
  vec3 normal = outward * basis;
  bool isFront = dot(normal, eye) > -0.1 || isInner;
  normal *= isFront ? 1.0 : -1.0;
  float facing = clamp(dot(normal, eye), 0.0, 1.0);
  float lit = 0.5 + 0.5 * dot(normal, LIGHT);
  float gloss = highlight(dot(normal, unit(LIGHT + eye)), 48.0);
  // Strong vorticity a little way out is another vortex, which shades this one.
  float crowding = isInner ? smoothstep(0.0, 1.3, strengthOf(rootAt(point + 3.0 * spacing * outward))) : 0.0;
  float light = (0.2 + 1.1 * lit * lit) * mix(0.6, 1.0, sqrt(facing)) * (1.0 - 0.6 * crowding);
  vec3 colour = isInner ? innerColour : outerColour;
  vec3 shaded = min(sqrt(colour * colour * light + 0.3 * gloss), 1.0);
  // Like glass, the outer surface is clear face on and dense at its outline.
  float glass = (isFront ? 1.0 : 0.5) * (0.07 + 0.6 * (1.0 - facing) * (1.0 - facing) + 0.3 * gloss);
  // The very edge fades, which smooths it however few the rays.
  glass *= mix(0.3, 1.0, smoothstep(0.0, 0.3, facing));
  addBehind(hazed(shaded, t), presence(point) * (isInner ? innerOpacity : glass));
}

void addVolume(float t, float root, float span) {
  vec3 point = start + t * heading;
  float density = max(root - levels.x, 0.0) / (levels.z - levels.x);
  // Lit where the vorticity falls towards the light.
  float fall = (root - max(rootAt(point + spacing * (basis * LIGHT)), 0.0)) / levels.z;
  vec3 colour = rampColour(strengthOf(root)) * (0.92 + clamp(1.2 * fall, -0.35, 0.2));
  float opacity = 1.0 - exp(-(0.16 * smoothstep(0.0, 0.3, density) + 0.9 * density * density) * span / opacityLength);
  addBehind(min(colour, 1.0), opacity * presence(point));
}

void addSlice(float t) {
  vec3 point = start + t * heading;
  vec2 node = (point * sectionAxes - sectionOrigin).xy / sectionSpacing;
  float vorticity = bicubic(section, node, sectionPeriodic);
  float strong = smoothstep(0.0, 0.06, abs(vorticity) / colourLimit);
  // A faint tint shows where the plane is, and lets through what is behind.
  vec3 colour = mix(colourOf(vorticity), ink, 0.09 * (1.0 - strong));
  addBehind(colour, mix(0.6, 1.0, strong) * presence(point));
}

void main() {
  vec2 screen = gl_FragCoord.xy / pictureSize;
  vec2 aside = (screen - 0.5) * viewPixels * unitsPerPixel;
  start = target + basis * vec3(aside, 0.0);
  heading = basis * vec3(convergence * aside, -1.0);
  heading += 2e-9 * vec3(lessThan(abs(heading), vec3(1e-9)));
  vec3 entries = min((boxMin - start) / heading, (boxMax - start) / heading);
  vec3 exits = max((boxMin - start) / heading, (boxMax - start) / heading);
  float t = max(max(entries.x, entries.y), max(entries.z, -0.98 / max(convergence, 1.0 / ENDLESS)));
  float far = min(min(exits.x, exits.y), exits.z);
  fragment = vec4(0.0);

#ifdef BLOCKED
  // The inverse of `project`.
  float depth = textureLod(opaqueDepth, screen, 0.0).r;
  float flattened = 16.0 * reach * (2.0 * depth - 1.0);
  if (depth < 1.0) {
    far = min(far, flattened / max(1.0 - convergence * flattened, 1e-6));
    innerOpacity = opacityBeforeBody;
  }
#endif

  float sliceAt = ENDLESS;
#ifdef SLICE
  sliceAt = (sectionOrigin.z - dot(start, sectionAxes[2])) / dot(heading, sectionAxes[2]);
  // A slice that lies in a face of the box must not fall outside it by rounding.
  float slack = 1e-4 * reach;
  sliceAt = t < far && sliceAt > t - slack && sliceAt < far + slack ? clamp(sliceAt, t, far) : ENDLESS;
#endif

#if defined(SURFACES) || defined(VOLUME)
  vec3 cells = abs(heading / spacing);
  float pace = stride / length(cells);
  float leap = 1.0 / (cells.x + cells.y + cells.z);
  float root = rootAt(start + t * heading);
#ifdef SURFACES
  // A core that the box cuts gets a lid, turned a little to the eye so that it is never dark.
  if (root >= levels.z && t < min(far, sliceAt)) {
    addSurface(t, normalize(-sign(heading) * step(t, entries) - 0.7 * heading), true);
    return;
  }
#endif

  // The inner loop only looks for the next surface or the slice, and so stays tight.
  for (int crossed = 0; crossed < MOST_CROSSINGS && t < far && fragment.a < OPAQUE; crossed++) {
    float stop = min(far, sliceAt);
    vec2 zone = vec2(-ENDLESS, ENDLESS);
#ifdef SURFACES
    zone = root < levels.y ? vec2(-ENDLESS, levels.y) : levels.yz;
#endif
    vec2 previous;
    int steps = 0;
    do {
      previous = vec2(t, root);
      t = min(t + max(pace, (-root - CAUTION) * leap), stop);
      root = rootAt(start + t * heading);
#ifdef VOLUME
      if (root > levels.x && root < SOLID) addVolume(t, root, min(t - previous.x, pace));
#endif
    } while (t < stop && root >= zone.x && root < zone.y && fragment.a < OPAQUE && ++steps < MOST_STEPS);

#ifdef SURFACES
    if (root < zone.x || root >= zone.y) {
      float level = root < zone.x ? zone.x : zone.y;
      float hit = crossing(level, previous, vec2(t, root));
#ifdef VOLUME
      // The part of the last step that lay outside the core. Without it the steps would show as bands.
      if (level == SOLID) addVolume(hit, level, hit - previous.x);
#endif
      addSurface(hit, normalAt(start + hit * heading), level == levels.z);
      if (level == levels.z) return;
      // One step passed both surfaces, so it is taken again from the first.
      if (root >= levels.z) {
        t = hit;
        root = level;
      }
    }
#endif
#ifdef SLICE
    if (t == sliceAt) {
      addSlice(t);
      sliceAt = ENDLESS;
    }
#endif
  }
#else
  if (sliceAt < ENDLESS) addSlice(sliceAt);
#endif
}
