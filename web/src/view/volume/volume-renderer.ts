import { createProgramInfo, setUniforms } from "twgl.js";
import type { Layer, PackedVolume } from "../../engine/generated/types";
import type { Section } from "../../engine/protocol";
import { clamp, type Pair, pair } from "../../geometry";
import { type Bounds, type Triple, triple } from "../../space";
import { type Palette, RAMP, STRETCH, surfaceColours } from "../palette";
import bodyFragment from "../shaders/body.frag?raw";
import bodyVertex from "../shaders/body.vert?raw";
import boxVertex from "../shaders/box.vert?raw";
import camera from "../shaders/camera.glsl?raw";
import common from "../shaders/common.glsl?raw";
import floorFragment from "../shaders/floor.frag?raw";
import floorVertex from "../shaders/floor.vert?raw";
import layerFragment from "../shaders/layer.frag?raw";
import particlesFragment from "../shaders/particles.frag?raw";
import particlesVertex from "../shaders/particles.vert?raw";
import raysFragment from "../shaders/rays.frag?raw";
import shadowFragment from "../shaders/shadow.frag?raw";
import volumeCommon from "../shaders/volume.glsl?raw";
import wallsFragment from "../shaders/walls.frag?raw";
import { type Projection, projectionUniforms } from "../space/orbit-camera";
import { GpuCopies } from "./gpu-copies";
import type { VolumeLayout } from "./layout";
import type { MarchGrid } from "./march-grid";
import { Offscreen } from "./offscreen";
import type { Detail } from "./quality";

const PASSES = {
  floor: [floorVertex, floorFragment],
  shadow: [volumeCommon + boxVertex, volumeCommon + shadowFragment],
  walls: [volumeCommon + boxVertex, wallsFragment],
  bodies: [volumeCommon + bodyVertex, volumeCommon + bodyFragment],
  particles: [volumeCommon + particlesVertex, particlesFragment],
  rays: [volumeCommon + boxVertex, common + volumeCommon + raysFragment],
  layer: [volumeCommon + boxVertex, layerFragment],
};
/** The most particles that are drawn at one ray per pixel, including copies. */
const MOST_POINTS = 300_000;
/** The volume and the particles show from this fraction of the outer level. */
export const FAINTEST = 0.5;

export interface VolumeScene {
  projection: Projection;
  pixels: Pair;
  detail: Detail;
  palette: Palette;
  layers: ReadonlySet<Layer>;
  layout: VolumeLayout;
  volume: PackedVolume;
  grid: MarchGrid;
  section?: Section;
  particles?: Float32Array;
  /** The vertices of a `BodyMesh`. */
  bodies?: Float32Array;
  /** The outer and the inner |ω|. */
  levels: Pair;
  /** The length over which the volume becomes opaque at the inner level. */
  opacityLength: number;
  colourLimit: number;
  /** The side of the floor's squares. Without it there is no floor. */
  floorSpacing?: number;
}

/**
 * Draws a 3-D grid. Surfaces, volume and slice come from one march of rays, which puts them in the right order.
 * The rays stop at the bodies and the particles, which are drawn first.
 * Only that pass is costly, so only it has a resolution of its own.
 */
export class VolumeRenderer {
  readonly #gl: WebGL2RenderingContext;
  readonly #copies: GpuCopies;
  readonly #pictures: Record<"rays" | "opaque", Offscreen>;
  readonly #programs = new Map<string, ReturnType<typeof createProgramInfo>>();
  #uniforms: object = {};

  constructor(gl: WebGL2RenderingContext) {
    this.#gl = gl;
    this.#copies = new GpuCopies(gl);
    this.#pictures = { rays: new Offscreen(gl, false), opaque: new Offscreen(gl, true) };
  }

  *draw(scene: VolumeScene & { pixelRatio: number }): Iterable<void> {
    const gl = this.#gl;
    const { layers, layout, particles, bodies, section, floorSpacing } = scene;
    const target: WebGLFramebuffer | null = gl.getParameter(gl.DRAW_FRAMEBUFFER_BINDING);
    const size: Pair = [gl.drawingBufferWidth, gl.drawingBufferHeight];
    const visible = visibleBox(scene);
    const marched = section ? layout.box : (layers.has("surfaces") || layers.has("volume")) && visible;
    this.#uniforms = { ...this.#uniformsOf(scene), pixelRatio: scene.pixelRatio };

    gl.disable(gl.BLEND);
    if (particles || bodies) this.#drawOpaque(scene, size);
    if (marched) yield* this.#marchRays(scene, marched);

    gl.bindFramebuffer(gl.FRAMEBUFFER, target);
    gl.viewport(0, 0, ...size);
    gl.clearColor(...scene.palette.background, 1);
    gl.clear(gl.COLOR_BUFFER_BIT);
    gl.enable(gl.BLEND);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    if (layout.floor === undefined) this.#drawBox("walls", layout.box);
    else if (floorSpacing) this.#drawFloor(scene, layout.floor, floorSpacing, visible);
    const overlay = (name: "rays" | "opaque", box: Bounds) =>
      this.#drawBox("layer", box, { picture: this.#pictures[name].colour, pictureSize: size });
    if (particles || bodies) overlay("opaque", layout.box);
    if (marched) overlay("rays", marched);
  }

  #uniformsOf({ projection, pixels, palette, layout, volume, grid, levels }: VolumeScene): object {
    // The shaders divide by the peak and by the gaps between levels, in single precision.
    const [outer, inner] = [levels[0], Math.max(levels[1], 1.001 * levels[0])];
    const peak = Math.max(volume.peak, 1e-12 * outer);
    return {
      ...projectionUniforms(projection, pixels),
      ...this.#copies.grid(volume, grid, layout.period),
      background: palette.background,
      ink: palette.ink,
      ramp: RAMP.flat(),
      peak,
      levels: [FAINTEST * outer, outer, inner].map((level) => Math.sqrt(level / peak)),
      wholeMin: layout.box.min,
      wholeMax: layout.box.max,
      fade: layout.fade,
    };
  }

  /** `features` are compiled in, because a software renderer pays for the branches that it does not take. */
  #use(pass: keyof typeof PASSES, uniforms: object, features: string[] = []): void {
    const gl = this.#gl;
    const key = [pass, ...features].join();
    const head = `#version 300 es\n${features.map((feature) => `#define ${feature}\n`).join("")}${camera}`;
    const sources = PASSES[pass].map((source) => head + source);
    const program = this.#programs.get(key) ?? createProgramInfo(gl, sources);
    this.#programs.set(key, program);
    gl.useProgram(program.program);
    setUniforms(program, { ...this.#uniforms, ...uniforms });
  }

  #drawBox(pass: keyof typeof PASSES, { min, max }: Bounds, uniforms: object = {}, features: string[] = []): void {
    const gl = this.#gl;
    this.#use(pass, { boxMin: min, boxMax: max, ...uniforms }, features);
    // Only the far faces, which are there even when the eye is inside the box.
    gl.enable(gl.CULL_FACE);
    gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 4, 6);
    gl.disable(gl.CULL_FACE);
  }

  #drawFloor(
    { layers, layout }: VolumeScene,
    floorHeight: number,
    floorSpacing: number,
    visible: Bounds | undefined,
  ): void {
    this.#use("floor", { floorHeight, floorSpacing, isGround: layout.isGround });
    this.#gl.drawArrays(this.#gl.TRIANGLE_STRIP, 0, 4);
    if (!visible || !(layers.has("surfaces") || layers.has("volume") || layers.has("particles"))) return;
    const flat = ([x, y]: Bounds["min"]): Bounds["min"] => [x, y, floorHeight];
    this.#drawBox("shadow", { min: flat(visible.min), max: flat(visible.max) });
  }

  #drawOpaque(scene: VolumeScene & { pixelRatio: number }, size: Pair): void {
    const gl = this.#gl;
    const { particles, bodies, detail, pixelRatio } = scene;
    // A body's outline is smoothed as a surface's is, by more samples than pixels.
    const excess = bodies ? Math.max(1, detail.density / pixelRatio) : 1;
    this.#pictures.opaque.begin(pair((axis) => Math.ceil(excess * size[axis])));
    gl.enable(gl.DEPTH_TEST);
    gl.enableVertexAttribArray(0);
    if (bodies) this.#drawBodies(scene, bodies);
    if (particles) this.#drawParticles(scene, particles, excess * pixelRatio);
    gl.disableVertexAttribArray(0);
    gl.disable(gl.DEPTH_TEST);
  }

  #drawBodies({ layout }: VolumeScene, vertices: Float32Array): void {
    const gl = this.#gl;
    // A body may stick out of either end of its period.
    const [copies, instances] = copiesOf(layout, 2);
    this.#copies.bindVertices("bodies", vertices);
    this.#use("bodies", { period: layout.period, copies });
    gl.enableVertexAttribArray(1);
    for (const attribute of [0, 1]) gl.vertexAttribPointer(attribute, 3, gl.FLOAT, false, 24, 12 * attribute);
    gl.drawArraysInstanced(gl.TRIANGLES, 0, vertices.length / 6, instances);
    gl.disableVertexAttribArray(1);
  }

  #drawParticles({ layout, detail }: VolumeScene, particles: Float32Array, pixelRatio: number): void {
    const gl = this.#gl;
    const [copies, instances] = copiesOf(layout, 0);
    const count = particles.length / 4;
    // An attribute's stride is at most 255 bytes.
    const thinning = clamp(Math.ceil((count * instances) / (MOST_POINTS * detail.density ** 2)), 1, 15);
    this.#copies.bindVertices("particles", particles);
    this.#use("particles", { period: layout.period, copies, pixelRatio });
    gl.vertexAttribPointer(0, 4, gl.FLOAT, false, 4 * thinning * particles.BYTES_PER_ELEMENT, 0);
    gl.drawArraysInstanced(gl.POINTS, 0, Math.floor(count / thinning), instances);
  }

  *#marchRays(scene: VolumeScene, box: Bounds): Iterable<void> {
    const gl = this.#gl;
    const { layers, pixels, detail, section, particles, bodies, opacityLength, colourLimit } = scene;
    const features = Object.entries({
      SURFACES: layers.has("surfaces"),
      VOLUME: layers.has("volume"),
      SLICE: section,
      BLOCKED: particles ?? bodies,
    }).flatMap(([feature, isOn]) => (isOn ? [feature] : []));
    const pictureSize = pair((axis) => Math.ceil(pixels[axis] * detail.density));
    const [outerColour, innerColour] = surfaceColours(section !== undefined);
    const uniforms = {
      ...(section && this.#copies.section(section, scene.palette, scene.layout.period)),
      ...{ pictureSize, stride: detail.stride, opacityLength, outerColour, innerColour, colourLimit, stretch: STRETCH },
      opaqueDepth: this.#pictures.opaque.depth,
      opacityBeforeBody: bodies ? 0.25 : 1,
    };
    this.#pictures.rays.begin(pictureSize);
    const height = Math.ceil(pictureSize[1] / detail.bands);
    for (let band = 0; band < detail.bands; band++) {
      if (band > 0) yield;
      gl.enable(gl.SCISSOR_TEST);
      gl.scissor(0, band * height, pictureSize[0], height);
      this.#drawBox("rays", box, uniforms, features);
      gl.disable(gl.SCISSOR_TEST);
    }
  }
}

/** The periods that cover the picture along each axis, with `spare` more on a periodic one, and their number in all. */
function copiesOf({ period, box }: VolumeLayout, spare: number): [Triple, number] {
  const copies = triple((axis) =>
    period[axis] > 0 ? Math.ceil((box.max[axis] - box.min[axis]) / period[axis] - 1e-6) + spare : 1,
  );
  return [copies, copies[0] * copies[1] * copies[2]];
}

/** The box round what is strong enough to show, including copies. */
function visibleBox({ layout: { box, period, isGround }, grid: { bounds } }: VolumeScene): Bounds | undefined {
  const corner = (end: "min" | "max") => triple((axis) => (period[axis] > 0 ? box : (bounds ?? box))[end][axis]);
  const min = corner("min");
  if (isGround) min[2] = Math.max(min[2], box.min[2]);
  return bounds && { min, max: corner("max") };
}
