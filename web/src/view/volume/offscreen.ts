import type { Pair } from "../../geometry";
import { createTexture } from "../texture";

/** A picture that a later pass reads as a texture. */
export class Offscreen {
  readonly colour: WebGLTexture;
  readonly depth: WebGLTexture | undefined;
  readonly #gl: WebGL2RenderingContext;
  readonly #framebuffer: WebGLFramebuffer;
  #size = "";

  constructor(gl: WebGL2RenderingContext, withDepth: boolean) {
    this.#gl = gl;
    this.#framebuffer = gl.createFramebuffer();
    this.colour = createTexture(gl, gl.LINEAR);
    this.depth = withDepth ? createTexture(gl, gl.NEAREST) : undefined;
  }

  /** Clears it, and sends what is drawn next to it. */
  begin([width, height]: Pair): void {
    const gl = this.#gl;
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.#framebuffer);
    if (this.#size !== `${width} ${height}`) this.#allocate(width, height);
    gl.viewport(0, 0, width, height);
    gl.clearColor(0, 0, 0, 0);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
  }

  #allocate(width: number, height: number): void {
    const gl = this.#gl;
    const attach = (texture: WebGLTexture, point: number, storage: number, format: number, type: number) => {
      gl.bindTexture(gl.TEXTURE_2D, texture);
      gl.texImage2D(gl.TEXTURE_2D, 0, storage, width, height, 0, format, type, null);
      gl.framebufferTexture2D(gl.FRAMEBUFFER, point, gl.TEXTURE_2D, texture, 0);
    };
    attach(this.colour, gl.COLOR_ATTACHMENT0, gl.RGBA8, gl.RGBA, gl.UNSIGNED_BYTE);
    if (this.depth) attach(this.depth, gl.DEPTH_ATTACHMENT, gl.DEPTH_COMPONENT24, gl.DEPTH_COMPONENT, gl.UNSIGNED_INT);
    this.#size = `${width} ${height}`;
  }
}
