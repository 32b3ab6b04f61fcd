import type { Brush } from "../../engine/generated/types";
import { type Pair, pair } from "../../geometry";
import type { Run } from "../../run/run";
import { Stroke } from "../../run/stroke";
import type { Camera } from "../../view/camera";
import { ellipse } from "../svg-path";
import type { Sketch, Tool } from "./tool";

/** The least radius of a vortex's preview, in CSS pixels. */
const LEAST_RADIUS = 3;

/** Adds vortices of one sense to the running flow. */
export class VortexTool implements Tool {
  readonly key: string;
  readonly label: string;
  readonly activity: string;
  readonly stroke = "Sheet";
  readonly hints = {
    pointer: "Click or tap for a vortex, drag for a sheet.",
    keys: "Arrows aim, Shift and arrows draw a sheet, Enter adds, Backspace removes the last, Escape leaves.",
  };
  readonly #run: Run;
  readonly #camera: Camera;
  #brush: Brush | undefined;

  constructor(
    readonly name: "anticlockwise" | "clockwise",
    run: Run,
    camera: Camera,
    signal: AbortSignal,
  ) {
    [this.key, this.#run, this.#camera] = [name.charAt(0), run, camera];
    [this.label, this.activity] = [`Add ${name} vortices`, `adding ${name} vortices`];
    run.on(
      "opened",
      ({ brush }) => {
        this.#brush = brush;
      },
      signal,
    );
  }

  get isOffered(): boolean {
    return this.#brush !== undefined;
  }

  get whyUnavailable(): string | undefined {
    return this.#run.ended ? "The run has ended. Reset it to add vortices" : undefined;
  }

  start(place: Pair): Sketch | undefined {
    const [brush, camera] = [this.#brush, this.#camera];
    if (!brush) return undefined;
    const stroke = new Stroke(brush, place);
    const radii = () => pair((axis) => Math.max(brush.radius / camera.scales[axis], LEAST_RADIUS));
    return {
      extend: (to) => stroke.extend(to),
      preview: () => stroke.places.map((each) => ellipse(camera.toPoint(each), radii())).join(""),
      commit: () => this.#run.addVortices(stroke.vortices(this.name === "anticlockwise" ? 1 : -1)),
    };
  }
}
