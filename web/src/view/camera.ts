import { type Box, boxAround, centre, clamp, extent, type Pair, pair } from "../geometry";

/** The view is this much larger than the focus when framed afresh. */
const MARGIN = 1.5;
/** The camera zooms only when the margin leaves this range, so that a turning pair does not make the view pulse. */
const [LEAST_MARGIN, MOST_MARGIN] = [1.2, 2.6];
const LAG_MS = 350;
/** How far the user can zoom, in and out, from the framing of the focus. */
const [CLOSEST, FARTHEST] = [1 / 200, 12];
/** A ground fills at most this fraction of the view's height. */
const GROUND_FRACTION = 0.14;

/** The centre, the width and the height of a view. */
type Window = [number, number, number, number];

/** Which part of the plane is in view. It follows a focus until the user moves it. */
export class Camera {
  following = true;
  /** While held it stays where it is, even if it is following. */
  held = false;
  centre: Pair = [0, 0];
  /** Case units per CSS pixel, along x. */
  scale = 1;
  /** How many times y is magnified more than x. */
  stretch = 1;
  /** The y below which there is nothing to see. */
  ground: number | undefined;
  #pixels: Pair = [1, 1];
  #focus: Box | undefined;
  #spans: (Pair | undefined)[] = [];
  #goalScale: number | undefined;
  #jump = true;
  /** The window that was restored. It is fitted to the view's size until the user moves the camera. */
  #wanted: Window | undefined;

  /** Case units per CSS pixel, along each axis. */
  get scales(): Pair {
    return [this.scale, this.scale / this.stretch];
  }

  get box(): Box {
    return boxAround(
      this.centre,
      pair((axis) => this.scales[axis] * this.#pixels[axis]),
    );
  }

  resize(pixels: Pair): void {
    this.#pixels = pixels;
    if (this.following) this.reframe();
  }

  /** Follows again, and jumps to the next focus. An axis with a span (a period, or a channel's side) is shown whole. */
  reframe(spans = this.#spans): void {
    this.#spans = spans;
    this.#jump = true;
    this.follow();
  }

  /** The window that the user has chosen, or undefined while the camera follows the flow. */
  save(): Window | undefined {
    return this.following ? undefined : (this.#wanted ?? [...this.centre, ...extent(this.box)]);
  }

  restore(window: Window): void {
    [this.#wanted, this.following] = [window, false];
  }

  follow(): void {
    this.following = true;
    this.#wanted = undefined;
    this.#goalScale = undefined;
  }

  setFocus(focus: Box): void {
    // Nothing leaves a span, so it has little need of a margin.
    const [x, y] = this.#spans.map((span) => span && inset(span, 1.1 / MARGIN));
    this.#focus = {
      min: [x?.[0] ?? focus.min[0], y?.[0] ?? focus.min[1]],
      max: [x?.[1] ?? focus.max[0], y?.[1] ?? focus.max[1]],
    };
  }

  /** The place under a point, in CSS pixels from the middle of the view, y down. */
  toPlace([right, down]: Pair): Pair {
    return [this.centre[0] + right * this.scale, this.centre[1] - down * this.scales[1]];
  }

  toPoint([x, y]: Pair): Pair {
    return [(x - this.centre[0]) / this.scale, (this.centre[1] - y) / this.scales[1]];
  }

  /** Drags the picture by CSS pixels, y down. */
  pan([right, down]: Pair): void {
    [this.following, this.#wanted] = [false, undefined];
    this.centre = this.toPlace([-right, -down]);
  }

  /** Magnifies about a point, in CSS pixels from the middle of the view, y down. */
  zoom(factor: number, [right, down]: Pair = [0, 0]): void {
    const fit = MARGIN * this.#tightScale();
    this.pan([-right, -down]);
    this.scale = clamp(this.scale / factor, Math.min(CLOSEST * fit, this.scale), Math.max(FARTHEST * fit, this.scale));
    this.pan([right, down]);
  }

  /** Moves towards the focus, and tells whether there is still a way to go. */
  advance(milliseconds: number): boolean {
    if (this.#wanted) {
      const [[x, y, width, height], fit] = [this.#wanted, MARGIN * this.#tightScale()];
      const scale = Math.max(width / this.#pixels[0], (height * this.stretch) / this.#pixels[1]);
      [this.centre, this.scale] = [[x, y], clamp(scale, CLOSEST * fit, FARTHEST * fit)];
    }
    if (!this.following || this.held || !this.#focus) return false;
    const tight = this.#tightScale();
    this.#goalScale = clamp(this.#goalScale ?? MARGIN * tight, LEAST_MARGIN * tight, MOST_MARGIN * tight);
    const [goal, sides] = [centre(this.#focus), extent(this.#focus)];
    const remainder = this.#jump ? 0 : Math.exp(-milliseconds / LAG_MS);
    this.#jump = false;

    this.scale = this.#goalScale * (this.scale / this.#goalScale) ** remainder;
    const height = this.scales[1] * this.#pixels[1];
    goal[1] = Math.max(goal[1], (this.ground ?? -Infinity) + (0.5 - GROUND_FRACTION) * height);
    const lag = pair((axis) => {
      const behind = remainder * (this.centre[axis] - goal[axis]);
      // A fast flow must not outrun the camera, so what lies outside the view closes twice as fast.
      const room = Math.max(0, this.scales[axis] * this.#pixels[axis] - sides[axis]) / 2;
      const inside = clamp(behind, -room, room);
      return inside + remainder * (behind - inside);
    });
    this.centre = pair((axis) => goal[axis] + lag[axis]);
    return Math.hypot(...lag) > 0.5 * this.scale || Math.abs(this.scale / this.#goalScale - 1) > 2e-3;
  }

  /** The scale at which the focus just fits. */
  #tightScale(): number {
    const [width, height] = this.#focus ? extent(this.#focus) : [0, 0];
    return (
      Math.max(width / this.#pixels[0], (height * this.stretch) / this.#pixels[1]) || 1 / Math.min(...this.#pixels)
    );
  }
}

function inset([low, high]: Pair, factor: number): Pair {
  const cut = ((1 - factor) * (high - low)) / 2;
  return [low + cut, high - cut];
}
