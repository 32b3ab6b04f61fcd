import type { Frame } from "../../engine/protocol";
import { type Pair, pair, pairsOf } from "../../geometry";
import { placedSolids } from "../../placement";
import { contains } from "../../polygon";
import type { Run } from "../../run/run";
import type { Camera } from "../../view/camera";
import { polygon } from "../svg-path";
import type { Sketch, Tool } from "./tool";

/** A thin body is taken hold of from this many CSS pixels away. */
const GRIP = 24;
/** Each target becomes a few lines of the case, so they are at least this many milliseconds apart. */
const INTERVAL_MS = 80;

/** Drags a body through the running flow. */
export class DragTool implements Tool {
  readonly name = "drag";
  readonly key = "d";
  readonly label = "Drag a body";
  readonly activity = "dragging bodies";
  readonly stroke = "Body";
  readonly hints = {
    pointer: "Drag a body. It follows at the speed of the stream.",
    keys: "Arrows aim at a body, Shift and arrows drag it, Enter lets go, Backspace takes it back, Escape leaves.",
  };
  readonly #run: Run;
  readonly #camera: Camera;
  #frame: Frame | undefined;

  constructor(run: Run, camera: Camera, signal: AbortSignal) {
    [this.#run, this.#camera] = [run, camera];
    run.on("frame", (frame) => (this.#frame = frame), signal);
  }

  get isOffered(): boolean {
    return this.#run.info?.canDrag ?? false;
  }

  get whyUnavailable(): string | undefined {
    return this.#run.ended ? "The run has ended. Reset it to drag a body" : undefined;
  }

  start(place: Pair): Sketch | undefined {
    const [solids, run, camera] = [this.#run.info?.solids, this.#run, this.#camera];
    const outlines = solids
      ? placedSolids(solids, this.#frame?.placements).outlines.map((outline) => pairsOf(outline))
      : [];
    const gaps = outlines.map((corners) => (contains(corners, place) ? 0 : gapTo(corners, place)));
    const body = gaps.indexOf(Math.min(...gaps, GRIP * camera.scale));
    const corners = outlines[body];
    if (!corners) return undefined;

    let shift: Pair = [0, 0];
    let [timer, isHeld]: [number | undefined, boolean] = [undefined, false];
    const send = () => {
      [timer, isHeld] = [undefined, true];
      run.dragBody(body, shift);
    };
    const release = () => {
      if (timer !== undefined) {
        clearTimeout(timer);
        send();
      }
      if (isHeld) run.releaseBody();
      isHeld = false;
    };
    return {
      extend: (to) => {
        shift = pair((axis) => to[axis] - place[axis]);
        timer ??= setTimeout(send, isHeld ? INTERVAL_MS : 0);
      },
      preview: () => polygon(corners.map((corner) => camera.toPoint(pair((axis) => corner[axis] + shift[axis])))),
      commit: release,
      abandon: release,
    };
  }
}

/** The distance from a place to the nearest side of an outline. */
function gapTo(corners: Pair[], [x, y]: Pair): number {
  return corners.reduce((least, [ax, ay], index) => {
    const [bx, by] = corners[(index + 1) % corners.length] as Pair;
    const along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2);
    const share = Math.min(1, Math.max(0, along));
    return Math.min(least, Math.hypot(ax + share * (bx - ax) - x, ay + share * (by - ay) - y));
  }, Infinity);
}
