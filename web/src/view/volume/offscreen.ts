import { createFramebufferInfo, type FramebufferInfo, resizeFramebufferInfo } from "twgl.js";
import type { Pair } from "../../geometry";

/** A picture that a later pass reads as a texture. */
export class Offscreen {
  readonly #gl: WebGL2RenderingContext;
  readonly #formats: object[];
  readonly #info: FramebufferInfo;

  constructor(gl: WebGL2RenderingContext, withDepth: boolean) {
    const colour = { internalFormat: gl.RGBA8, minMag: gl.LINEAR, wrap: gl.CLAMP_TO_EDGE };
    const depth = { internalFormat: gl.DEPTH_COMPONENT24, attachmentPoint: gl.DEPTH_ATTACHMENT, minMag: gl.NEAREST };
    this.#gl = gl;
    this.#formats = withDepth ? [colour, depth] : [colour];
    this.#info = createFramebufferInfo(gl, this.#formats, 1, 1);
  }

  get colour(): WebGLTexture {
    return this.#info.attachments[0] as WebGLTexture;
  }

  get depth(): WebGLTexture {
    return this.#info.attachments[1] as WebGLTexture;
  }

  /** Clears it, and sends what is drawn next to it. */
  begin([width, height]: Pair): void {
    const [gl, info] = [this.#gl, this.#info];
    if (info.width !== width || info.height !== height) resizeFramebufferInfo(gl, info, this.#formats, width, height);
    gl.bindFramebuffer(gl.FRAMEBUFFER, info.framebuffer);
    gl.viewport(0, 0, width, height);
    gl.clearColor(0, 0, 0, 0);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
  }
}
