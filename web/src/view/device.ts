import { completion, OffscreenPainter } from "./offscreen-painter";

/** A context that is not restored by then is given up for a new one. The wait doubles, since they may be scarce. */
const RESTORE_MS = 4000;

/**
 * A kind of renderer. It holds nothing but GPU copies, so after a lost context a new one simply takes over.
 * A slow one is a generator, which yields wherever its picture can be given up.
 */
export type Painter<Scene> = new (gl: WebGL2RenderingContext) => { draw(scene: Scene): unknown };

let abandoned = 0;

/** A canvas with a WebGL2 context that may be absent, lost and restored. */
export class Device {
  readonly canvas = document.createElement("canvas");
  readonly isSoftware: boolean;
  /** The callbacks for when the context is lost, restored or given up. */
  readonly users = new Set<() => void>();
  isBusy = false;
  isAbandoned = false;
  readonly #gl: WebGL2RenderingContext | null;
  readonly #renderers = new Map<unknown, unknown>();
  #offscreen: OffscreenPainter | undefined;
  #timer: number | undefined;

  constructor() {
    const gl = this.canvas.getContext("webgl2", {
      alpha: false,
      antialias: false,
      depth: false,
      // This lets the picture be copied and saved.
      preserveDrawingBuffer: true,
    });
    this.#gl = gl;
    const debug = gl?.getExtension("WEBGL_debug_renderer_info");
    const name = debug ? gl?.getParameter(debug.UNMASKED_RENDERER_WEBGL) : "";
    this.isSoftware = /swiftshader|llvmpipe|software|basic render/i.test(name);

    this.canvas.addEventListener("webglcontextlost", (event) => {
      if (this.isAbandoned) return;
      // Without this the browser never restores it.
      event.preventDefault();
      this.#renderers.clear();
      this.#offscreen = undefined;
      this.#timer = setTimeout(() => this.#abandon(), RESTORE_MS * 2 ** Math.min(abandoned, 4));
      this.#tell();
    });
    this.canvas.addEventListener("webglcontextrestored", () => {
      clearTimeout(this.#timer);
      if (this.isAbandoned) this.release();
      else this.#tell();
    });
  }

  /** Why there is no picture, if there is none. */
  get trouble(): string | undefined {
    if (!this.#gl) return "This browser has no WebGL2, so there is no picture. The run and its plots still work.";
    if (this.#gl.isContextLost()) return "The browser has suspended the graphics for now. The run continues.";
    return undefined;
  }

  /** Settles when the picture is on the canvas, or with false if it was given up. */
  async paint<Scene>(
    [width, height]: [number, number],
    Kind: Painter<Scene>,
    scene: Scene,
    isWanted: () => boolean,
  ): Promise<boolean> {
    if (!this.#gl || this.#gl.isContextLost()) return false;
    if (this.canvas.width !== width || this.canvas.height !== height) Object.assign(this.canvas, { width, height });
    const renderer = (this.#renderers.get(Kind) ?? new Kind(this.#gl)) as InstanceType<Painter<Scene>>;
    this.#renderers.set(Kind, renderer);
    const paint = () => (renderer.draw(scene) ?? []) as Iterable<void>;
    if (!this.isSoftware) {
      Array.from(paint());
      return true;
    }
    this.isBusy = true;
    this.#offscreen ??= new OffscreenPainter(this.#gl);
    return this.#offscreen.draw(paint, isWanted).finally(() => {
      this.isBusy = false;
    });
  }

  /** Waits until a GPU has done what it was given. */
  async finish(): Promise<void> {
    if (this.#gl && !this.isSoftware) await completion(this.#gl);
  }

  /** Frees the context at once. A page has few, and the garbage collector is slow to return one. */
  release(): void {
    this.isAbandoned = true;
    clearTimeout(this.#timer);
    this.#gl?.getExtension("WEBGL_lose_context")?.loseContext();
  }

  #abandon(): void {
    abandoned++;
    this.isAbandoned = true;
    this.#tell();
  }

  #tell(): void {
    for (const changed of this.users) changed();
  }
}
