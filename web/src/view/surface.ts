import { type Pair, pair } from "../geometry";
import { Device, type Painter } from "./device";

/** What a picture has to keep up with: the user, the solver, or nothing. */
export type Activity = "steered" | "running" | "still";

/** Drawing without a GPU takes the cores that the solver needs, so it gets only this fraction of the time. */
const SOFTWARE_FRACTION: Record<Activity, number> = { steered: 0.9, running: 0.3, still: 1 };
const LONGEST_REST_MS = 1000;

/** A page has 16 contexts, or 8 on Android. Further surfaces share one spare, and copy their pictures from it. */
const MOST_OWN_DEVICES = 5;
const ownDevices = new Set<Device>();
let spare: Device | undefined;

/** Where a picture is shown. It takes a device when it first draws, and gives it back in `rest`. */
export class Surface {
  readonly #changed: () => void;
  /** Shows a copy, in place of the canvas of a device of its own. */
  readonly #still = document.createElement("canvas");
  #canvas = this.#still;
  #device: Device | undefined;
  #isWanted = true;
  #last = { endedAt: 0, milliseconds: 0 };

  /** `changed` is called when the picture has to be drawn again. */
  constructor(changed: () => void) {
    this.#changed = changed;
  }

  /** The canvas on view. It is replaced in the document when the device changes. */
  get canvas(): HTMLCanvasElement {
    return this.#canvas;
  }

  get isSoftware(): boolean {
    return this.#device?.isSoftware ?? false;
  }

  /** Why there is no picture, if there is none. */
  get trouble(): string | undefined {
    return this.#device?.trouble;
  }

  /** Whether it is time for another picture. */
  isReady(activity: Activity): boolean {
    const { endedAt, milliseconds } = this.#last;
    const rest = Math.min(milliseconds * (1 / SOFTWARE_FRACTION[activity] - 1), LONGEST_REST_MS);
    const device = this.#device ?? (ownDevices.size < MOST_OWN_DEVICES ? undefined : spare);
    return !device?.isBusy && performance.now() >= endedAt + rest;
  }

  /**
   * Settles when the picture is on the canvas, or with false if it was given up.
   * `timed` hears, perhaps later, how long the device took over it.
   */
  async draw<Scene>(
    pixels: Pair,
    Kind: Painter<Scene & { pixelRatio: number }>,
    scene: NoInfer<Scene>,
    timed?: (milliseconds: number) => void,
  ): Promise<boolean> {
    const device = this.#takeDevice();
    const pixelRatio = Math.min(devicePixelRatio, device.isSoftware ? 1.5 : 2);
    const size = pair((axis) => Math.round(pixels[axis] * pixelRatio));
    const startedAt = performance.now();
    this.#isWanted = true;
    const painting = device.paint(size, Kind, { ...scene, pixelRatio }, () => this.#isWanted);
    if (!(await painting) || device !== this.#device) return false;
    this.#show(ownDevices.has(device) ? device.canvas : this.#copyOf(device));
    if (device.isSoftware) this.#last = { endedAt: performance.now(), milliseconds: performance.now() - startedAt };
    if (timed) device.finish().then(() => timed(performance.now() - startedAt));
    return true;
  }

  /** Gives up the picture in hand, if it is of the slow kind. */
  interrupt(): void {
    this.#isWanted = false;
  }

  /** Gives the device back, and goes on showing the last picture. */
  rest(): void {
    const device = this.#device;
    if (!device) return;
    if (this.#canvas === device.canvas) this.#show(device.trouble ? this.#still : this.#copyOf(device));
    this.#device = undefined;
    ownDevices.delete(device);
    device.users.delete(this.#changed);
    if (device.users.size === 0) device.release();
  }

  #takeDevice(): Device {
    if (this.#device?.isAbandoned) this.rest();
    if (this.#device) return this.#device;
    const isOwn = ownDevices.size < MOST_OWN_DEVICES;
    const device = isOwn || !spare || spare.isAbandoned ? new Device() : spare;
    if (isOwn) ownDevices.add(device);
    else spare = device;
    device.users.add(this.#changed);
    this.#device = device;
    return device;
  }

  #copyOf({ canvas }: Device): HTMLCanvasElement {
    const [still, { width, height }] = [this.#still, canvas];
    if (still.width !== width || still.height !== height) Object.assign(still, { width, height });
    still.getContext("2d")?.drawImage(canvas, 0, 0);
    return still;
  }

  #show(canvas: HTMLCanvasElement): void {
    if (canvas !== this.#canvas) this.#canvas.replaceWith(canvas);
    this.#canvas = canvas;
  }
}
