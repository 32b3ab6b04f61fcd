precision highp float;
precision highp int;

// A `Lens` of orbit-camera.ts.
uniform vec3 target;
uniform mat3 basis;
uniform float unitsPerPixel;
uniform float convergence;
uniform float reach;
uniform vec2 viewPixels;

// Right, up and towards the eye, from the target.
vec3 toView(vec3 point) {
  return (point - target) * basis;
}

// How many times smaller than at the target things look.
float shrinkage(vec3 view) {
  return 1.0 - convergence * view.z;
}

vec4 project(vec3 view) {
  return vec4(2.0 * view.xy / (unitsPerPixel * viewPixels), -view.z / (16.0 * reach), shrinkage(view));
}
