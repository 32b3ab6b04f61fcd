import { createProgramInfo, type ProgramInfo, setUniforms } from "twgl.js";
import type { Layer } from "../../engine/generated/types";
import type { Pair } from "../../geometry";
import type { Palette } from "../palette";
import camera from "../shaders/camera.glsl?raw";
import floorFragment from "../shaders/floor.frag?raw";
import floorVertex from "../shaders/floor.vert?raw";
import tubeFragment from "../shaders/tube.frag?raw";
import tubeVertex from "../shaders/tube.vert?raw";
import type { Layout } from "./layout";
import { Multisampler } from "./multisampler";
import { type Projection, projectionUniforms } from "./orbit-camera";
import { indexCount, tubeIndices, VERTEX } from "./tube-mesh";

/** The least radii on screen, in CSS pixels. */
const [TUBE_PIXELS, LINE_PIXELS] = [2.4, 0.9];

export interface TubeScene {
  projection: Projection;
  pixels: Pair;
  palette: Palette;
  layers: ReadonlySet<Layer>;
  layout: Layout;
  /** The ratio of the drawn radius to the core radius. */
  thickness: number;
  /** The side of the floor's squares. Without it there is no floor. */
  floorSpacing?: number;
  isGround: boolean;
}

/** Draws filaments as tubes above a ruled floor, on which they cast shadows straight down. */
export class TubeRenderer {
  readonly #gl: WebGL2RenderingContext;
  readonly #multisampler: Multisampler;
  readonly #programs: Record<"floor" | "tube", ProgramInfo>;
  readonly #mesh: WebGLVertexArrayObject;
  readonly #buffers: Record<"vertices" | "indices", WebGLBuffer>;
  #uploaded: Layout | undefined;
  #indexCount = 0;

  constructor(gl: WebGL2RenderingContext) {
    this.#gl = gl;
    this.#multisampler = new Multisampler(gl);
    const source = (text: string) => `#version 300 es\n${camera}\n${text}`;
    this.#programs = {
      floor: createProgramInfo(gl, [floorVertex, floorFragment].map(source)),
      tube: createProgramInfo(gl, [tubeVertex, tubeFragment].map(source)),
    };
    this.#mesh = gl.createVertexArray();
    this.#buffers = { vertices: gl.createBuffer(), indices: gl.createBuffer() };
  }

  draw(scene: TubeScene): void {
    this.#multisampler.draw(() => this.#paint(scene));
  }

  #paint(scene: TubeScene): void {
    const gl = this.#gl;
    const { layers, layout, floorSpacing, thickness, isGround } = scene;
    const [tubes, lines] = [layers.has("tubes"), layers.has("centrelines")];
    const tube = { thickness, leastPixels: TUBE_PIXELS };
    const line = { thickness: 0, leastPixels: LINE_PIXELS };
    gl.clearColor(...scene.palette.background, 1);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.enable(gl.BLEND);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    if (floorSpacing) {
      this.#use(this.#programs.floor, scene, { floorSpacing, isGround });
      gl.drawArrays(gl.TRIANGLE_STRIP, 0, 4);
    }

    gl.bindVertexArray(this.#mesh);
    this.#upload(layout);
    if (floorSpacing && (tubes || lines)) this.#drawTubes(scene, { ...(tubes ? tube : line), isShadow: true });
    gl.enable(gl.DEPTH_TEST);
    gl.enable(gl.CULL_FACE);
    gl.depthFunc(gl.LEQUAL);
    if (lines) this.#drawTubes(scene, line);
    if (tubes && lines) {
      // The depth is drawn first, so that only the nearest wall tints what is inside.
      this.#drawTubes(scene, { ...tube, opacity: 0 });
      this.#drawTubes(scene, { ...tube, opacity: 0.3 });
    } else if (tubes) {
      this.#drawTubes(scene, tube);
    }
    // The context is shared with the 2-D picture.
    gl.disable(gl.DEPTH_TEST);
    gl.disable(gl.CULL_FACE);
    gl.bindVertexArray(null);
  }

  #upload(layout: Layout): void {
    const gl = this.#gl;
    gl.bindBuffer(gl.ARRAY_BUFFER, this.#buffers.vertices);
    if (layout === this.#uploaded) return;
    this.#uploaded = layout;
    const parts = layout.tubes.map(({ vertices }) => vertices);
    const bytes = parts.reduce((sum, part) => sum + part.byteLength, 0);
    gl.bufferData(gl.ARRAY_BUFFER, bytes, gl.DYNAMIC_DRAW);
    let offset = 0;
    for (const part of parts) {
      gl.bufferSubData(gl.ARRAY_BUFFER, offset, part);
      offset += part.byteLength;
    }

    const needed = Math.max(...parts.map(indexCount));
    if (needed <= this.#indexCount) return;
    this.#indexCount = needed;
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, this.#buffers.indices);
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, tubeIndices(needed), gl.STATIC_DRAW);
  }

  #use(program: ProgramInfo, { projection, pixels, palette, layout }: TubeScene, uniforms: object): void {
    const { background, ink } = palette;
    this.#gl.useProgram(program.program);
    setUniforms(program, {
      ...projectionUniforms(projection, pixels),
      background,
      ink,
      floorHeight: layout.floor,
      ...uniforms,
    });
  }

  #drawTubes(scene: TubeScene, style: object): void {
    const gl = this.#gl;
    const { tubes, period, copies, anchor } = scene.layout;
    const float = Float32Array.BYTES_PER_ELEMENT;
    this.#use(this.#programs.tube, scene, { period, copies, middle: anchor[0], opacity: 1, isShadow: false, ...style });
    let offset = 0;
    for (const { vertices, radius, colour } of tubes) {
      setUniforms(this.#programs.tube, { radius, colour });
      for (const attribute of [0, 1, 2]) {
        gl.enableVertexAttribArray(attribute);
        gl.vertexAttribPointer(attribute, 3, gl.FLOAT, false, VERTEX * float, offset + 3 * float * attribute);
      }
      gl.drawElementsInstanced(gl.TRIANGLES, indexCount(vertices), gl.UNSIGNED_INT, 0, 2 * copies + 1);
      offset += vertices.byteLength;
    }
  }
}
