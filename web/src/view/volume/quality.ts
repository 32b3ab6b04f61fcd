import { clamp, type Pair } from "../../geometry";
import type { Activity } from "../surface";

/** How long a picture may take. A GPU's time is only known to the nearest refresh of the screen. */
const BUDGET_MS: Record<"gpu" | "software", Record<Activity, number>> = {
  gpu: { steered: 36, running: 36, still: 200 },
  software: { steered: 80, running: 200, still: 1500 },
};
/** The range of rays per CSS pixel, along a side. More rays than screen pixels smooth the outlines. */
const DENSITIES: Record<Activity, Pair> = { steered: [0.25, 2], running: [0.4, 2], still: [1, 2] };
const FIRST_DENSITIES: Record<Activity, number> = { steered: 0.6, running: 0.75, still: 2 };
/** Each change costs a new buffer, so the density goes in notches. */
const NOTCH = 1 / 16;
const STILL_BANDS = 12;

export interface Detail {
  /** The rays per CSS pixel, along a side. */
  density: number;
  /** The step along a ray, in cells. */
  stride: number;
  /** The picture is made in this many parts, so that the user need not wait for the whole of a fine one. */
  bands: number;
}

/** Learns, for each activity, how fine a picture the device can draw in time. */
export class Quality {
  readonly #densities = { ...FIRST_DENSITIES };

  /** Whether the device is so slow that it should be sent coarser data. */
  get isSlow(): boolean {
    return this.#densities.running < 1;
  }

  detail(activity: Activity): Detail {
    const density = NOTCH * Math.round(this.#densities[activity] / NOTCH);
    return { density, stride: clamp(0.8 / density, 0.5, 1.5), bands: activity === "still" ? STILL_BANDS : 1 };
  }

  /** Starts afresh for another scene, which may cost far more or less than the last. */
  reset(): void {
    const densities = this.#densities;
    for (const quick of ["steered", "running"] as const)
      densities[quick] = Math.min(densities[quick], FIRST_DENSITIES[quick]);
    densities.still = FIRST_DENSITIES.still;
  }

  learn(activity: Activity, milliseconds: number, isSoftware: boolean): void {
    const spare = BUDGET_MS[isSoftware ? "software" : "gpu"][activity] / milliseconds;
    // Work goes as the density squared or cubed. One odd picture, such as the first, must not count for much.
    const factor = clamp(Math.cbrt(spare), 0.75, 1.15);
    this.#densities[activity] = clamp(factor * this.#densities[activity], ...DENSITIES[activity]);
  }
}
