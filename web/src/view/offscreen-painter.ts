const POLL_MS = 8;

/** Waits for what has been drawn so far, without blocking. False if the context was lost meanwhile. */
export async function completion(gl: WebGL2RenderingContext): Promise<boolean> {
  const fence = gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
  if (!fence) return false;
  gl.flush();
  while (gl.getSyncParameter(fence, gl.SYNC_STATUS) === gl.UNSIGNALED) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
  if (!gl.isSync(fence)) return false;
  gl.deleteSync(fence);
  return true;
}

/**
 * Draws off screen and shows the result once it is complete.
 *
 * Without a GPU the browser reads the canvas back for every frame, and the main thread waits for whatever drawing
 * is still queued. This way it waits only for a copy.
 */
export class OffscreenPainter {
  readonly #gl: WebGL2RenderingContext;
  readonly #framebuffer: WebGLFramebuffer;
  readonly #colour: WebGLRenderbuffer;
  #size = "";

  constructor(gl: WebGL2RenderingContext) {
    this.#gl = gl;
    this.#framebuffer = gl.createFramebuffer();
    this.#colour = gl.createRenderbuffer();
  }

  /** Draws a picture, and tells whether it was shown. It may be given up between its parts, which leaves the last one. */
  async draw(paint: () => Iterable<void>, isWanted: () => boolean): Promise<boolean> {
    const gl = this.#gl;
    const [width, height] = [gl.drawingBufferWidth, gl.drawingBufferHeight];
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.#framebuffer);
    if (this.#size !== `${width} ${height}`) {
      this.#size = `${width} ${height}`;
      gl.bindRenderbuffer(gl.RENDERBUFFER, this.#colour);
      gl.renderbufferStorage(gl.RENDERBUFFER, gl.RGBA8, width, height);
      gl.framebufferRenderbuffer(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.RENDERBUFFER, this.#colour);
    }
    for (const _ of paint()) if (!(await completion(gl)) || !isWanted()) return false;
    if (!(await completion(gl))) return false;
    gl.bindFramebuffer(gl.DRAW_FRAMEBUFFER, null);
    gl.blitFramebuffer(0, 0, width, height, 0, 0, width, height, gl.COLOR_BUFFER_BIT, gl.NEAREST);
    return true;
  }
}
