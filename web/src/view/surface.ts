import type { Pair } from "../geometry";
import { Backstage, completion } from "./backstage";

/** What a picture has to keep up with: the user, the solver, or nothing. */
export type Activity = "steered" | "running" | "still";

/** Drawing without a GPU takes the cores that the solver needs, so it gets only this share of the time. */
const SOFTWARE_SHARE: Record<Activity, number> = { steered: 0.9, running: 0.3, still: 1 };
const LONGEST_REST_MS = 1000;

/**
 * A kind of renderer. It holds nothing but GPU copies, so after a lost context a new one simply takes over.
 * A slow one is a generator, which yields wherever its picture can be given up.
 */
type Painter<Scene> = new (gl: WebGL2RenderingContext) => { draw(scene: Scene & { pixelRatio: number }): unknown };

/** A canvas with a WebGL2 context that may be absent, lost and restored. */
export class Surface {
  readonly canvas = document.createElement("canvas");
  readonly isSoftware: boolean;
  readonly #gl: WebGL2RenderingContext | null;
  readonly #renderers = new Map<unknown, unknown>();
  #backstage: Backstage | undefined;
  #busy = false;
  #isWanted = true;
  #last = { endedAt: 0, milliseconds: 0 };

  /** `changed` is called when the context is lost or restored. */
  constructor(changed: () => void) {
    const gl = this.canvas.getContext("webgl2", {
      alpha: false,
      antialias: false,
      depth: false,
      // So that "Save image as" and `toDataURL` see the picture.
      preserveDrawingBuffer: true,
    });
    this.#gl = gl;
    const debug = gl?.getExtension("WEBGL_debug_renderer_info");
    const device = debug ? gl?.getParameter(debug.UNMASKED_RENDERER_WEBGL) : "";
    this.isSoftware = /swiftshader|llvmpipe|software|basic render/i.test(device);

    this.canvas.addEventListener("webglcontextlost", (event) => {
      // Without this the browser never restores it.
      event.preventDefault();
      this.#renderers.clear();
      this.#backstage = undefined;
      changed();
    });
    this.canvas.addEventListener("webglcontextrestored", changed);
  }

  /** Why there is no picture, if there is none. */
  get trouble(): string | undefined {
    if (!this.#gl) return "This browser has no WebGL2, so there is no picture. The run and its plots still work.";
    if (this.#gl.isContextLost()) return "The browser has taken the graphics away for now. The run goes on.";
    return undefined;
  }

  /** Whether it is time for another picture. */
  isReady(activity: Activity): boolean {
    const { endedAt, milliseconds } = this.#last;
    const rest = Math.min(milliseconds * (1 / SOFTWARE_SHARE[activity] - 1), LONGEST_REST_MS);
    return !this.#busy && performance.now() >= endedAt + rest;
  }

  /**
   * Settles when the picture is on the canvas, or with false if it was given up.
   * `timed` hears, perhaps later, how long the device took over it.
   */
  async draw<Scene>(
    pixels: Pair,
    Kind: Painter<Scene>,
    scene: NoInfer<Scene>,
    timed?: (milliseconds: number) => void,
  ): Promise<boolean> {
    if (!this.#gl || this.#gl.isContextLost()) return false;
    const pixelRatio = Math.min(devicePixelRatio, this.isSoftware ? 1.5 : 2);
    const [width, height] = [Math.round(pixels[0] * pixelRatio), Math.round(pixels[1] * pixelRatio)];
    if (this.canvas.width !== width || this.canvas.height !== height) Object.assign(this.canvas, { width, height });
    const renderer = (this.#renderers.get(Kind) ?? new Kind(this.#gl)) as InstanceType<Painter<Scene>>;
    this.#renderers.set(Kind, renderer);
    const paint = () => (renderer.draw({ ...scene, pixelRatio }) ?? []) as Iterable<void>;
    const startedAt = performance.now();
    if (!this.isSoftware) {
      Array.from(paint());
      if (timed) completion(this.#gl).then(() => timed(performance.now() - startedAt));
      return true;
    }

    this.#busy = this.#isWanted = true;
    this.#backstage ??= new Backstage(this.#gl);
    const isShown = await this.#backstage.draw(paint, () => this.#isWanted);
    this.#busy = false;
    if (!isShown) return false;
    this.#last = { endedAt: performance.now(), milliseconds: performance.now() - startedAt };
    timed?.(this.#last.milliseconds);
    return true;
  }

  /** Gives up the picture in hand, if it is of the slow kind. */
  interrupt(): void {
    this.#isWanted = false;
  }

  /** A page has few contexts, and the garbage collector is in no hurry to return one. */
  release(): void {
    this.#gl?.getExtension("WEBGL_lose_context")?.loseContext();
  }
}
