import { createProgramInfo, type ProgramInfo, setUniforms } from "twgl.js";
import type { CaseInfo, Field, Layer } from "../engine/generated/types";
import { type Box, centre, clamp, extent, type Pair, pair } from "../geometry";
import { dotDiameters, peakOf } from "./dots";
import { type Palette, STRETCH } from "./palette";
import common from "./shaders/common.glsl?raw";
import gridVertex from "./shaders/grid.vert?raw";
import pointsFragment from "./shaders/points.frag?raw";
import pointsVertex from "./shaders/points.vert?raw";
import streamlinesFragment from "./shaders/streamlines.frag?raw";
import vorticityFragment from "./shaders/vorticity.frag?raw";
import zebraFragment from "./shaders/zebra.frag?raw";
import type { Levels } from "./streamlines";
import { createTexture, uploadColourMap } from "./texture";

/** Bounds the work of drawing periodic copies when zoomed far out. */
const MOST_POINTS = 3_000_000;

/** With this stretch, the colours are linear in the value to 0.2%. */
const LINEAR_STRETCH = 0.1;

export interface Scene {
  view: Box;
  pixelRatio: number;
  palette: Palette;
  colourLimit: number;
  layers: ReadonlySet<Layer>;
  periods: CaseInfo["periods"];
  field: Field;
  particles?: Float32Array;
  tracers?: Float32Array;
  levels?: Levels;
}

type Lattice = Pick<Field, "size" | "origin" | "spacing" | "values">;

/** Draws a 2-D scene. */
export class Renderer {
  readonly #gl: WebGL2RenderingContext;
  readonly #programs: Record<"vorticity" | "streamlines" | "zebra" | "points", ProgramInfo>;
  readonly #textures: Record<"vorticity" | "levels" | "colourMap", WebGLTexture>;
  readonly #buffers: Record<"particles" | "tracers", WebGLBuffer>;
  /** What each texture and buffer holds, so that a moving camera uploads nothing. */
  readonly #contents = new Map<object, object>();

  constructor(gl: WebGL2RenderingContext) {
    this.#gl = gl;
    const program = (...sources: string[]) =>
      createProgramInfo(
        gl,
        sources.map((source) => `#version 300 es\n${common}\n${source}`),
      );
    this.#programs = {
      vorticity: program(gridVertex, vorticityFragment),
      streamlines: program(gridVertex, streamlinesFragment),
      zebra: program(gridVertex, zebraFragment),
      points: program(pointsVertex, pointsFragment),
    };
    this.#textures = {
      vorticity: createTexture(gl, gl.NEAREST),
      levels: createTexture(gl, gl.NEAREST),
      colourMap: createTexture(gl, gl.LINEAR),
    };
    this.#buffers = { particles: gl.createBuffer(), tracers: gl.createBuffer() };
  }

  draw(scene: Scene): void {
    const gl = this.#gl;
    const { layers, field, levels, particles, tracers, pixelRatio } = scene;
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.enable(gl.BLEND);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    gl.clearColor(...scene.palette.background, 1);
    gl.clear(gl.COLOR_BUFFER_BIT);
    const { colourMap } = this.#textures;
    if (this.#needsUpload(colourMap, scene.palette.map)) uploadColourMap(gl, colourMap, scene.palette.map);

    // The field holds the values of whichever is on.
    const isColoured = layers.has("vorticity") || layers.has("buoyancy");
    if (isColoured) {
      // Particles have the field's colours, and would vanish on it at full strength.
      this.#drawGrid("vorticity", scene, field, scene.periods, { strength: layers.has("particles") ? 0.12 : 1 });
    }
    if (layers.has("zebra") && levels) {
      // Bands at full strength would hide what they are drawn with.
      const opacity = isColoured || layers.has("particles") ? 0.17 : 0.62;
      this.#drawLevels("zebra", scene, levels, { opacity });
    }
    if (layers.has("particles") && particles) {
      const cell = (field.spacing[0] * gl.drawingBufferWidth) / (extent(scene.view)[0] * pixelRatio);
      this.#drawPoints("particles", scene, particles, 3, dotDiameters(particles.length / 3, cell), peakOf(particles));
    }
    if (layers.has("streamlines") && levels) {
      const { through = [-1e30, 1e30] } = levels;
      this.#drawLevels("streamlines", scene, levels, { through, paper: scene.palette.background });
    }
    if (layers.has("tracers") && tracers) this.#drawPoints("tracers", scene, tracers, 2, [1.6, 1.6]);
  }

  /** Notes that `store` is to hold `data`, and tells whether it does not yet. */
  #needsUpload(store: object, data: object): boolean {
    const stale = this.#contents.get(store) !== data;
    this.#contents.set(store, data);
    return stale;
  }

  #use(program: ProgramInfo, { colourLimit, palette, pixelRatio, layers }: Scene, uniforms: object): void {
    this.#gl.useProgram(program.program);
    setUniforms(program, {
      colourMap: this.#textures.colourMap,
      colourLimit,
      stretch: layers.has("buoyancy") ? LINEAR_STRETCH : STRETCH,
      ink: palette.ink,
      pixelRatio,
      ...uniforms,
    });
  }

  #drawLevels(layer: "streamlines" | "zebra", scene: Scene, levels: Levels, uniforms: object): void {
    const spacing = pair((axis) => extent(levels.box)[axis] / (levels.size[axis] - 1));
    this.#drawGrid(layer, scene, { ...levels, origin: levels.box.min, spacing }, [undefined, undefined], uniforms);
  }

  #drawGrid(
    layer: "vorticity" | "streamlines" | "zebra",
    scene: Scene,
    { size, origin, spacing, values }: Lattice,
    periods: Scene["periods"],
    uniforms: object = {},
  ): void {
    const gl = this.#gl;
    const grid = this.#textures[layer === "vorticity" ? layer : "levels"];
    if (this.#needsUpload(grid, values)) {
      gl.bindTexture(gl.TEXTURE_2D, grid);
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.R32F, ...size, 0, gl.RED, gl.FLOAT, values);
    }

    // The part of the view that the grid covers. Differences are taken here, in double precision.
    const { view } = scene;
    const corners = [view.min, view.max].map((corner) =>
      pair((axis) => {
        const node = (corner[axis] - origin[axis]) / spacing[axis];
        return periods[axis] ? node : clamp(node, 0, size[axis] - 1);
      }),
    );
    const toClip = (node: Pair) =>
      pair((axis) => (2 * (origin[axis] + node[axis] * spacing[axis] - centre(view)[axis])) / extent(view)[axis]);
    this.#use(this.#programs[layer], scene, {
      grid,
      periodic: periods.map((period) => (period ? 1 : 0)),
      nodeCorners: corners.flat(),
      clipCorners: corners.flatMap(toClip),
      ...uniforms,
    });
    gl.drawArrays(gl.TRIANGLE_STRIP, 0, 4);
  }

  #drawPoints(
    layer: "particles" | "tracers",
    scene: Scene,
    points: Float32Array,
    stride: number,
    diameters: Pair,
    peak = 1,
  ) {
    const gl = this.#gl;
    const count = points.length / stride;
    if (count === 0) return;
    gl.bindBuffer(gl.ARRAY_BUFFER, this.#buffers[layer]);
    if (this.#needsUpload(this.#buffers[layer], points)) gl.bufferData(gl.ARRAY_BUFFER, points, gl.DYNAMIC_DRAW);

    const viewSize = extent(scene.view);
    const period = pair((axis) => (scene.periods[axis]?.[1] ?? 0) - (scene.periods[axis]?.[0] ?? 0));
    const copies = pair((axis) => (period[axis] > 0 ? Math.ceil(viewSize[axis] / period[axis]) : 1));
    const instances = copies[0] * copies[1];
    this.#use(this.#programs.points, scene, {
      viewCentre: centre(scene.view),
      viewSize,
      period,
      copiesAcross: copies[0],
      diameters: diameters.map((diameter) => diameter * scene.pixelRatio),
      peak,
      isTracer: layer === "tracers",
    });
    const thinning = clamp(Math.ceil((count * instances) / MOST_POINTS), 1, 20);
    gl.enableVertexAttribArray(0);
    gl.vertexAttribPointer(0, stride, gl.FLOAT, false, thinning * stride * points.BYTES_PER_ELEMENT, 0);
    gl.drawArraysInstanced(gl.POINTS, 0, Math.floor(count / thinning), instances);
    gl.disableVertexAttribArray(0);
  }
}
