precision highp float;
precision highp int;

// A `Projection` of orbit-camera.ts.
uniform vec3 target;
uniform mat3 basis;
uniform float unitsPerPixel;
uniform float convergence;
uniform float reach;
uniform vec2 viewPixels;

// As `normalize`, but zero stays zero. No shader may form a NaN, even to discard it: on Metal `mix` lets it through.
vec3 unit(vec3 vector) {
  return vector * inversesqrt(max(dot(vector, vector), 1e-30));
}

// A highlight, from the cosine between the normal and the direction halfway from the light to the eye.
float highlight(float cosine, float sharpness) {
  return pow(max(cosine, 1e-6), sharpness);
}

// A point relative to the target: to the right, upwards and towards the eye.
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
