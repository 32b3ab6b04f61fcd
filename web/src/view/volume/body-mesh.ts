/** Prepares the triangles of 3-D bodies for shading. */

import { placed } from "../../placement";
import { AXES, add, type Bounds, cross, dot, type Triple, triple, unit } from "../../space";

/** The cosine of the largest angle between triangles that is taken for a smooth surface, and not for an edge. */
const CREASE = Math.cos(0.6);
/** Corners are the same if they agree on a lattice with this many cells a side. A double holds its cube exactly. */
const PLACES = 2 ** 17;
/** Keeps the lattice's boundaries off a body's planes of symmetry, where rounding errors would part corners. */
const SHIFT = 0.37;
/** Bounds the work at the tip of a fan, where thousands of triangles may meet. */
const MOST_NEIGHBOURS = 24;

export interface BodyMesh {
  /** The position and then the normal of each corner of each triangle. */
  vertices: Float32Array;
  bounds: Bounds;
}

export function bodyMesh(triangles: number[]): BodyMesh | undefined {
  if (triangles.length === 0) return undefined;
  const corner = (index: number) => triple((axis) => triangles[3 * index + axis] as number);
  const bounds = { min: corner(0), max: corner(0) };
  triangles.forEach((value, index) => {
    const axis = AXES[index % 3] ?? 0;
    bounds.min[axis] = Math.min(bounds.min[axis], value);
    bounds.max[axis] = Math.max(bounds.max[axis], value);
  });
  const cell = Math.max(...add(bounds.max, bounds.min, -1)) / (PLACES - 1);

  const normals = Array.from({ length: triangles.length / 9 }, (_, face) => {
    const first = corner(3 * face);
    return unit(cross(add(corner(3 * face + 1), first, -1), add(corner(3 * face + 2), first, -1)));
  });
  const normalAt = (index: number) => normals[Math.floor(index / 3)] as Triple;
  const meetings = new Map<number, number[]>();
  for (let index = 0; index < triangles.length / 3; index++) {
    const key = add(corner(index), bounds.min, -1).reduce(
      (sum, offset) => sum * PLACES + Math.floor(offset / cell + SHIFT),
      0,
    );
    const meeting = meetings.get(key);
    if (meeting) meeting.push(index);
    else meetings.set(key, [index]);
  }

  const vertices = new Float32Array(2 * triangles.length);
  for (const meeting of meetings.values()) {
    const around = meeting.length > MOST_NEIGHBOURS ? [] : meeting.map(normalAt);
    for (const index of meeting) {
      const own = normalAt(index);
      const smooth = around.filter((other) => other !== own && dot(other, own) > CREASE);
      vertices.set(corner(index), 6 * index);
      vertices.set(unit(smooth.reduce((sum, other) => add(sum, other), own)), 6 * index + 3);
    }
  }
  return { vertices, bounds };
}

/** The mesh with each body in its place. `counts` has the number of triangles of each. */
export function placedMesh(mesh: BodyMesh, counts: number[], placements: Float64Array): BodyMesh {
  const vertices = new Float32Array(mesh.vertices.length);
  const bounds = { min: triple(() => Infinity), max: triple(() => -Infinity) };
  let at = 0;
  counts.forEach((count, body) => {
    for (const end = at + 18 * count; at < end; at += 6) {
      const [position, normal] = [mesh.vertices.subarray(at, at + 3), mesh.vertices.subarray(at + 3, at + 6)];
      for (const axis of AXES) {
        const value = placed(placements, body, axis, position);
        vertices[at + axis] = value;
        vertices[at + 3 + axis] = placed(placements, body, axis, normal, 0);
        bounds.min[axis] = Math.min(bounds.min[axis], value);
        bounds.max[axis] = Math.max(bounds.max[axis], value);
      }
    }
  });
  return { vertices, bounds };
}
