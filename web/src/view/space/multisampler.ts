const SAMPLES = 4;

/** Gives a drawing the depth buffer and the smooth edges that the canvas, made for 2-D pictures, lacks. */
export class Multisampler {
  readonly #gl: WebGL2RenderingContext;
  readonly #sampled: WebGLFramebuffer;
  /** Samples can be resolved only into their own format, which the canvas need not have. */
  readonly #resolved: WebGLFramebuffer;
  #buffers: WebGLRenderbuffer[] = [];
  #size = "";

  constructor(gl: WebGL2RenderingContext) {
    this.#gl = gl;
    this.#sampled = gl.createFramebuffer();
    this.#resolved = gl.createFramebuffer();
  }

  /** The result goes to the framebuffer that is bound. */
  draw(paint: () => void): void {
    const gl = this.#gl;
    const [width, height] = [gl.drawingBufferWidth, gl.drawingBufferHeight];
    const target: WebGLFramebuffer | null = gl.getParameter(gl.DRAW_FRAMEBUFFER_BINDING);
    if (this.#size !== `${width} ${height}`) this.#allocate(width, height);
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.#sampled);
    gl.viewport(0, 0, width, height);
    paint();
    for (const next of [this.#resolved, target]) {
      gl.bindFramebuffer(gl.DRAW_FRAMEBUFFER, next);
      gl.blitFramebuffer(0, 0, width, height, 0, 0, width, height, gl.COLOR_BUFFER_BIT, gl.NEAREST);
      gl.bindFramebuffer(gl.READ_FRAMEBUFFER, next);
    }
  }

  #allocate(width: number, height: number): void {
    const gl = this.#gl;
    const attach = (framebuffer: WebGLFramebuffer, point: number, format: number, samples: number) => {
      const buffer = gl.createRenderbuffer();
      gl.bindRenderbuffer(gl.RENDERBUFFER, buffer);
      gl.renderbufferStorageMultisample(gl.RENDERBUFFER, samples, format, width, height);
      gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
      gl.framebufferRenderbuffer(gl.FRAMEBUFFER, point, gl.RENDERBUFFER, buffer);
      return buffer;
    };
    for (const buffer of this.#buffers) gl.deleteRenderbuffer(buffer);
    this.#buffers = [
      attach(this.#sampled, gl.COLOR_ATTACHMENT0, gl.RGBA8, SAMPLES),
      attach(this.#sampled, gl.DEPTH_ATTACHMENT, gl.DEPTH_COMPONENT24, SAMPLES),
      attach(this.#resolved, gl.COLOR_ATTACHMENT0, gl.RGBA8, 0),
    ];
    this.#size = `${width} ${height}`;
  }
}
