import { roundDown } from "../../format";
import { clamp, type Pair } from "../../geometry";
import type { PictureState } from "../../link/state";
import { add, type Bounds, cornersOf, distance, dot, mean, type Triple } from "../../space";
import type { Steerable } from "../gestures";

/** Where the eye is: its azimuth from +x towards +y, and its elevation. */
const BEARINGS = {
  oblique: [-0.62, 0.5],
  // Each axis view has both of its coordinates rising to the right and upwards.
  x: [0, 0],
  y: [-Math.PI / 2, 0],
  z: [-Math.PI / 2, Math.PI / 2],
} satisfies Record<string, Pair>;

/** The oblique view of a body in a stream, whose wake would hide it from behind. */
const BROADSIDE: Pair = [-1.3, 0.35];

export type Viewpoint = keyof typeof BEARINGS;

/** The eye's distance from the target, in lengths of the view's longer side. */
const EYE_DISTANCE = 1.7;
const MARGIN = 1.1;
/** The camera zooms only when the margin leaves this range, so that an oscillating flow does not make the view pulse. */
const [LEAST_MARGIN, MOST_MARGIN] = [1.02, 1.5];
const [LAG_MS, TURN_MS] = [350, 90];
const RADIANS_PER_PIXEL = 0.007;
/** How far the user can zoom, in and out, from the framing of the focus. */
const [CLOSEST, FARTHEST] = [1 / 100, 8];
/** The floor's squares are at most this many pixels wide. */
const FLOOR_PIXELS = 90;

/** A camera at one instant. `camera.glsl` projects with it. */
export interface Projection {
  target: Triple;
  /** The unit vectors to the right, upwards, and towards the eye. */
  basis: [Triple, Triple, Triple];
  /** Case units per CSS pixel, at the target. */
  scale: number;
  /** One over the eye's distance; 0 for a parallel projection. */
  convergence: number;
  /** The size of what is looked at. */
  reach: number;
}

/**
 * Looks at a box from any side, z up, and knows nothing of what is in it.
 * It always travels with the flow. While `following` it also keeps the box in frame.
 */
export class OrbitCamera implements Steerable {
  following = true;
  /** The standard view that it is in, or undefined once the user has turned it. */
  viewpoint: Viewpoint | undefined = "oblique";
  isBroadside = false;
  #bearing: Pair = [...BEARINGS.oblique] as Pair;
  /** The strength of the perspective, from 0 in the axis views to 1. */
  #perspective = 1;
  #pixels: Pair = [1, 1];
  #focus: Bounds = { min: [-1, -1, -1], max: [1, 1, 1] };
  #outline = cornersOf(this.#focus);
  #anchor: Triple = [0, 0, 0];
  /** The vector from the anchor to the target. */
  #offset: Triple = [0, 0, 0];
  #scale = 1;
  #goalScale: number | undefined;
  #jump = true;
  /** The shorter side of the view that was restored. It is fitted to the view's size until the user moves the camera. */
  #wantedSide: number | undefined;

  get projection(): Projection {
    return {
      target: add(this.#anchor, this.#offset),
      basis: this.#basis,
      scale: this.#scale,
      convergence: this.#perspective / (this.#scale * this.#eyePixels),
      reach: distance(this.#focus.min, this.#focus.max),
    };
  }

  /** The axis that it looks along, once it has got there. */
  get axis(): Exclude<Viewpoint, "oblique"> | undefined {
    return this.#perspective === 0 && this.viewpoint !== "oblique" ? this.viewpoint : undefined;
  }

  resize(pixels: Pair): void {
    this.#pixels = pixels;
    if (this.following) this.reframe();
  }

  /** Follows again, and jumps to the next focus. */
  reframe(): void {
    this.#jump = true;
    this.follow();
  }

  save(): PictureState {
    const side = this.#wantedSide ?? this.#scale * Math.min(...this.#pixels);
    return {
      viewpoint: this.viewpoint,
      bearing: this.viewpoint ? undefined : this.#bearing,
      frame: this.following ? undefined : [...this.#offset, side],
    };
  }

  restore({ viewpoint, bearing, frame }: PictureState): void {
    if (viewpoint) this.turnTo(viewpoint);
    if (bearing)
      [this.viewpoint, this.#bearing] = [undefined, [bearing[0], clamp(bearing[1], -Math.PI / 2, Math.PI / 2)]];
    if (frame) [this.following, this.#offset, this.#wantedSide] = [false, [frame[0], frame[1], frame[2]], frame[3]];
  }

  follow(): void {
    this.following = true;
    this.#wantedSide = undefined;
    this.#goalScale = undefined;
  }

  /** `anchor` is a point that moves smoothly with the flow. A round flow is framed better by points of its `outline`. */
  setFocus(focus: Bounds, anchor: Triple, outline = cornersOf(focus)): void {
    [this.#focus, this.#anchor, this.#outline] = [focus, anchor, outline];
  }

  turnTo(viewpoint: Viewpoint): void {
    this.viewpoint = viewpoint;
    this.follow();
  }

  orbit([right, down]: Pair): void {
    const [azimuth, elevation] = this.#bearing;
    this.viewpoint = undefined;
    this.#bearing = [
      azimuth - right * RADIANS_PER_PIXEL,
      clamp(elevation + down * RADIANS_PER_PIXEL, -Math.PI / 2, Math.PI / 2),
    ];
  }

  pan([right, down]: Pair): void {
    const [across, up] = this.#basis;
    [this.following, this.#wantedSide] = [false, undefined];
    this.#offset = add(add(this.#offset, across, -right * this.#scale), up, down * this.#scale);
  }

  zoom(factor: number, [right, down]: Pair = [0, 0]): void {
    const [fit, scale] = [this.#tightScale(), this.#scale];
    this.pan([-right, -down]);
    this.#scale = clamp(scale / factor, Math.min(CLOSEST * fit, scale), Math.max(FARTHEST * fit, scale));
    this.pan([right, down]);
  }

  /** Moves towards its viewpoint and the focus, and tells whether there is still a way to go. */
  advance(milliseconds: number): boolean {
    const elapsed = this.#jump ? Infinity : milliseconds;
    this.#jump = false;
    const turning = this.#turn(Math.exp(-elapsed / TURN_MS));
    if (this.#wantedSide) {
      const fit = this.#tightScale();
      this.#scale = clamp(this.#wantedSide / Math.min(...this.#pixels), CLOSEST * fit, FARTHEST * fit);
    }
    if (!this.following) return turning;

    const tight = this.#tightScale();
    if (turning) this.#goalScale = undefined;
    this.#goalScale = clamp(this.#goalScale ?? MARGIN * tight, LEAST_MARGIN * tight, MOST_MARGIN * tight);
    const remainder = Math.exp(-elapsed / (turning ? TURN_MS : LAG_MS));
    const goal = add(mean([this.#focus.min, this.#focus.max]), this.#anchor, -1);
    this.#scale = this.#goalScale * (this.#scale / this.#goalScale) ** remainder;
    this.#offset = add(goal, add(this.#offset, goal, -1), remainder);
    return (
      turning || distance(this.#offset, goal) > this.#scale / 2 || Math.abs(this.#scale / this.#goalScale - 1) > 2e-3
    );
  }

  get #eyePixels(): number {
    return EYE_DISTANCE * Math.max(...this.#pixels);
  }

  get #basis(): Projection["basis"] {
    const [azimuth, elevation] = this.#bearing;
    const [c, s, level, rise] = [Math.cos(azimuth), Math.sin(azimuth), Math.cos(elevation), Math.sin(elevation)];
    return [
      [-s, c, 0],
      [-c * rise, -s * rise, level],
      [c * level, s * level, rise],
    ];
  }

  #turn(remainder: number): boolean {
    const bearings = this.isBroadside ? { ...BEARINGS, oblique: BROADSIDE } : BEARINGS;
    const [azimuth = 0, elevation = 0] = this.viewpoint ? bearings[this.viewpoint] : this.#bearing;
    const perspective = (this.viewpoint ?? "oblique") === "oblique" ? 1 : 0;
    const around = this.#bearing[0] - azimuth;
    // The azimuth turns the short way round.
    const gaps: Triple = [
      Math.atan2(Math.sin(around), Math.cos(around)),
      this.#bearing[1] - elevation,
      this.#perspective - perspective,
    ];
    const left = remainder * Math.hypot(...gaps) > 0.01 ? remainder : 0;
    this.#bearing = [azimuth + left * gaps[0], elevation + left * gaps[1]];
    this.#perspective = perspective + left * gaps[2];
    return Math.hypot(...gaps) > 0;
  }

  /** The scale at which the focus just fits, its nearer corners looking larger. */
  #tightScale(): number {
    const [across, up, back] = this.#basis;
    const middle = mean([this.#focus.min, this.#focus.max]);
    const scales = this.#outline.map((corner) => {
      const arm = add(corner, middle, -1);
      const flat = 2 * Math.max(Math.abs(dot(arm, across)) / this.#pixels[0], Math.abs(dot(arm, up)) / this.#pixels[1]);
      return flat + (this.#perspective * dot(arm, back)) / this.#eyePixels;
    });
    return Math.max(...scales) || 1;
  }
}

/** The side of the floor's squares: a round number. */
export function floorSpacingOf({ scale }: Projection): number {
  return roundDown(FLOOR_PIXELS * scale);
}

/** The uniforms of `camera.glsl`. */
export function projectionUniforms({ target, basis, scale, convergence, reach }: Projection, pixels: Pair): object {
  return { target, basis: basis.flat(), unitsPerPixel: scale, convergence, reach, viewPixels: pixels };
}
