import type { Opened } from "../../engine/protocol";
import { extent, type Pair } from "../../geometry";
import { Outline, reachesFluid } from "../../run/outline";
import type { Run } from "../../run/run";
import type { Camera } from "../../view/camera";
import { polygon } from "../svg-path";
import type { Sketch, Tool } from "./tool";

/** A disc's radius as a fraction of the shorter side of the channel or the view, and its least radius in cells. */
const DISC = { ofChannel: 0.1, ofView: 0.05, cells: 3 };
const PLATE_CELLS = 3;

/** Draws bodies into the case, which then starts again. */
export class ObstacleTool implements Tool {
  readonly name = "obstacle";
  readonly key = "b";
  readonly label = "Add obstacles";
  readonly activity = "adding obstacles";
  readonly stroke = "Outline";
  readonly hints = {
    pointer: "In the fluid, draw an outline, or a line for a plate. Click or tap for a disc. The run starts again.",
    keys: "Arrows aim, Shift and arrows draw an outline, Enter adds it or a disc, Backspace removes one, Escape leaves.",
  };
  readonly #run: Run;
  readonly #camera: Camera;
  #opened: Opened | undefined;

  constructor(run: Run, camera: Camera, signal: AbortSignal) {
    [this.#run, this.#camera] = [run, camera];
    run.on(
      "opened",
      (opened) => {
        this.#opened = opened;
      },
      signal,
    );
  }

  get isOffered(): boolean {
    return this.#opened?.info.canDraw === true;
  }

  start(place: Pair): Sketch {
    const [run, camera] = [this.#run, this.#camera];
    const cell = Math.max(...(this.#opened?.frame.field?.spacing ?? [0]));
    const solids = this.#opened?.info.solids;
    const channel = solids?.box;
    const suited = Math.min(
      DISC.ofView * extent(camera.box)[0],
      channel ? DISC.ofChannel * Math.min(...extent(channel)) : DISC.ofView * extent(camera.box)[1],
    );
    const sizes = { radius: Math.max(suited, DISC.cells * cell), thickness: PLATE_CELLS * cell };
    const outline = new Outline(sizes, camera.scales, place);
    return {
      extend: (to) => outline.extend(to),
      preview: () => {
        const { corners } = outline;
        return solids && reachesFluid(corners, solids) ? polygon(corners.map((corner) => camera.toPoint(corner))) : "";
      },
      commit: () => run.restartWith({ obstacles: [...run.obstacles, new Float64Array(outline.corners.flat())] }),
    };
  }

  removeLast(): void {
    const { obstacles } = this.#run;
    if (obstacles.length > 0) this.#run.restartWith({ obstacles: obstacles.slice(0, -1) });
  }
}
