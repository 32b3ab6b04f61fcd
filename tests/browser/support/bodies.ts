/** Generated body files. */

/** NACA 0015 in Selig's order: from the trailing edge over the top, and back underneath. */
export function airfoil(): string {
  const rows = Array.from({ length: 41 }, (_, index) => {
    const x = (1 + Math.cos((Math.PI * index) / 20)) / 2;
    const y = 0.75 * (0.2969 * Math.sqrt(x) - 0.126 * x - 0.3516 * x ** 2 + 0.2843 * x ** 3 - 0.1036 * x ** 4);
    return `${x.toFixed(5)} ${(index <= 20 ? y : -y).toFixed(5)}\n`;
  });
  return `NACA 0015\n${rows.join("")}`;
}

/** An ASCII STL, with one face in each octant. */
export function octahedron(): string {
  const signs = [-1, 1];
  const octants = signs.flatMap((x) => signs.flatMap((y) => signs.map((z) => [x, y, z] as const)));
  const facets = octants.map(([x, y, z]) => {
    const corners = [`${x} 0 0`, `0 ${y} 0`, `0 0 ${z}`].map((corner) => `vertex ${corner}\n`);
    if (x * y * z < 0) corners.reverse();
    return `facet normal ${x} ${y} ${z}\nouter loop\n${corners.join("")}endloop\nendfacet\n`;
  });
  return `solid octahedron\n${facets.join("")}endsolid octahedron\n`;
}

/** An OBJ cube of quadrilaterals, whose materials are in a file that is not given. */
export function cube(): string {
  const vertices = Array.from({ length: 8 }, (_, n) => `v ${n >> 2} ${(n >> 1) & 1} ${n & 1}\n`);
  return `mtllib cube.mtl\n${vertices.join("")}f 1 2 4 3\nf 5 7 8 6\nf 1 5 6 2\nf 3 4 8 7\nf 1 3 7 5\nf 2 6 8 4\n`;
}
