import type { PackedVolume } from "../../engine/generated/types";
import type { Section } from "../../engine/protocol";
import { AXES, type Triple } from "../../space";
import type { Palette } from "../palette";
import { createTexture, uploadColourMap } from "../texture";
import type { MarchGrid } from "./march-grid";

/** The GPU's copies of a 3-D flow. Each method gives the uniforms that read one, and uploads it only if it is new. */
export class GpuCopies {
  readonly #gl: WebGL2RenderingContext;
  readonly #textures: Record<"grid" | "shadow" | "section" | "colourMap", WebGLTexture>;
  readonly #buffers: Record<"particles" | "bodies", WebGLBuffer>;
  readonly #contents = new Map<object, object>();

  constructor(gl: WebGL2RenderingContext) {
    this.#gl = gl;
    this.#textures = {
      grid: gl.createTexture(),
      shadow: gl.createTexture(),
      section: createTexture(gl, gl.NEAREST),
      colourMap: createTexture(gl, gl.LINEAR),
    };
    this.#buffers = { particles: gl.createBuffer(), bodies: gl.createBuffer() };
  }

  grid({ size, origin, spacing }: PackedVolume, { values, shadow }: MarchGrid, period: Triple): object {
    const gl = this.#gl;
    const textures = this.#textures;
    if (this.#isNew(textures.grid, values)) {
      gl.pixelStorei(gl.UNPACK_ALIGNMENT, 1);
      this.#bindLattice(gl.TEXTURE_3D, textures.grid, period);
      // Half precision is the most that every device can filter.
      gl.texImage3D(gl.TEXTURE_3D, 0, gl.R16F, ...size, 0, gl.RED, gl.FLOAT, values);
      this.#bindLattice(gl.TEXTURE_2D, textures.shadow, period);
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.R8, size[0], size[1], 0, gl.RED, gl.UNSIGNED_BYTE, shadow);
    }
    return {
      grid: textures.grid,
      shadow: textures.shadow,
      gridCorner: AXES.map((axis) => origin[axis] - spacing[axis] / 2),
      gridSides: AXES.map((axis) => size[axis] * spacing[axis]),
      spacing,
    };
  }

  section({ axis, at, size, origin, spacing, values }: Section, { map }: Palette, period: Triple): object {
    const gl = this.#gl;
    const { section, colourMap } = this.#textures;
    if (this.#isNew(section, values)) {
      gl.bindTexture(gl.TEXTURE_2D, section);
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.R32F, ...size, 0, gl.RED, gl.FLOAT, values);
    }
    if (this.#isNew(colourMap, map)) uploadColourMap(gl, colourMap, map);
    const others = AXES.filter((other) => other !== axis);
    return {
      section,
      colourMap,
      sectionAxes: [...others, axis].flatMap((along) => AXES.map((other) => Number(other === along))),
      sectionOrigin: [...origin, at],
      sectionSpacing: spacing,
      sectionPeriodic: others.map((other) => Number(period[other] > 0)),
    };
  }

  bindVertices(name: "particles" | "bodies", vertices: Float32Array): void {
    const gl = this.#gl;
    gl.bindBuffer(gl.ARRAY_BUFFER, this.#buffers[name]);
    if (this.#isNew(this.#buffers[name], vertices)) gl.bufferData(gl.ARRAY_BUFFER, vertices, gl.DYNAMIC_DRAW);
  }

  #isNew(store: object, data: object): boolean {
    const isNew = this.#contents.get(store) !== data;
    this.#contents.set(store, data);
    return isNew;
  }

  #bindLattice(target: number, texture: WebGLTexture, period: Triple): void {
    const gl = this.#gl;
    gl.bindTexture(target, texture);
    gl.texParameteri(target, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
    [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T, gl.TEXTURE_WRAP_R].forEach((wrap, axis) => {
      gl.texParameteri(target, wrap, period[axis] ? gl.REPEAT : gl.CLAMP_TO_EDGE);
    });
  }
}
