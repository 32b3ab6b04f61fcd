/** The surface of a tube around a curve. Its radius is left to the shader. */

import { add, cross, dot, type Triple, unit } from "../../space";

const SIDES = 12;
/** The floats in a vertex: a point of the curve, the direction from there to the surface, and the normal. */
export const VERTEX = 9;

/** The last point of `curve` is the first again, perhaps a period further on. A `capped` tube gets flat ends. */
export function tubeVertices(curve: Triple[], capped: boolean): Float32Array {
  const last = curve.length - 1;
  const at = (index: number) => curve[index] as Triple;
  const chord = (index: number) => add(at(((index + last) % last) + 1), at((index + last) % last), -1);
  const tangents = curve.map((_, index) => unit(add(chord(index - 1), chord(index))));

  // A normal in parallel transport does not flip where the curve is straight or inflects.
  const ahead = tangents[0] as Triple;
  let carried = cross(ahead, Math.abs(ahead[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0]);
  const normals = tangents.map((tangent) => {
    carried = unit(add(carried, tangent, -dot(carried, tangent)));
    return carried;
  });
  // It comes back twisted, however, and the twist is undone evenly so that the ends meet.
  const first = normals[0] as Triple;
  const twist = Math.atan2(dot(cross(carried, first), ahead), dot(carried, first));

  const vertices = new Float32Array((curve.length + (capped ? 4 : 0)) * SIDES * VERTEX);
  let filled = 0;
  const ring = (index: number, width = 1, facing = 0) => {
    const [point, tangent, normal] = [at(index), tangents[index] as Triple, normals[index] as Triple];
    const binormal = cross(tangent, normal);
    for (let side = 0; side < SIDES; side++, filled += VERTEX) {
      const angle = (2 * Math.PI * side) / SIDES + (twist * index) / last;
      const [c, s] = [Math.cos(angle), Math.sin(angle)];
      for (let axis = 0 as 0 | 1 | 2; axis < 3; axis++) {
        const outward = c * normal[axis] + s * binormal[axis];
        vertices[filled + axis] = point[axis];
        vertices[filled + 3 + axis] = width * outward;
        vertices[filled + 6 + axis] = facing === 0 ? outward : facing * tangent[axis];
      }
    }
  };
  if (capped) for (const width of [0, 1]) ring(0, width, -1);
  for (let index = 0; index <= last; index++) ring(index);
  if (capped) for (const width of [1, 0]) ring(last, width, 1);
  return vertices;
}

/** How many indices a tube of these vertices takes. */
export function indexCount(vertices: Float32Array): number {
  return 6 * (vertices.length / VERTEX - SIDES);
}

/** Triangles, anticlockwise from outside. Those of a long tube serve for any shorter one. */
export function tubeIndices(count: number): Uint32Array {
  const indices = new Uint32Array(count);
  for (let quad = 0; 6 * quad < count; quad++) {
    const next = quad - (quad % SIDES) + ((quad + 1) % SIDES);
    indices.set([quad, next, next + SIDES, quad, next + SIDES, quad + SIDES], 6 * quad);
  }
  return indices;
}
