/** Takes from a simulation what the page draws. */

import { boxAround, centre, extent } from "../geometry";
import type { Simulation } from "./generated/bindings";
import type { CaseInfo, Field, HazardMap, PackedVolume } from "./generated/types";
import type { Cut, Instant, Section, ViewRequest } from "./protocol";
import { sampleStream } from "./stream";

const PARTICLES = { coarse: 40_000, full: 150_000 };
const VOLUME_NODES = { coarse: 2 ** 19, full: 2 ** 21 };
/** The side of a 3-D texture that every WebGL2 device has. */
const VOLUME_SIDE = 256;
/** The side of a 2-D texture that every WebGL2 device has. */
const FIELD_SIDE = 2048;
/** The timeline keeps a 2-D flow on a coarser grid. */
const TIMELINE_FIELD_SIDE = 512;
/** The stream function of the timeline covers a square this many times the flow's size, for a camera that follows. */
const TIMELINE_MARGIN = 2.6;

export class FrameSampler {
  readonly #simulation: Simulation;
  readonly #info: CaseInfo;
  /** The latest volume. Making one reads the whole grid, so the timeline, a frame and a moved slice share it. */
  #latest: { step: number; limit: number; volume: PackedVolume | undefined } | undefined;
  #hazard: { state: string; map: HazardMap | undefined } | undefined;

  /** `info` is that of the first stage. */
  constructor(simulation: Simulation, info: CaseInfo) {
    this.#simulation = simulation;
    this.#info = info;
  }

  /** The present flow for the timeline, which a 2-D flow has only if it is a stage. It then has every layer. */
  instant({ layers, cut }: ViewRequest): Instant | undefined {
    if (this.#info.kind === "plane" && this.#info.stages.length === 0) return undefined;
    const field = this.#simulation.field(TIMELINE_FIELD_SIDE);
    if (!field) return this.#sample({ layers, cut }, "coarse", field, true);
    const side = TIMELINE_MARGIN * Math.max(...extent(field.focus));
    const box = boxAround(centre(field.focus), [side, side]);
    return this.#sample({ layers: ["particles", "tracers", "shear"], box }, "coarse", field, true);
  }

  picture(request: ViewRequest, running: boolean): Instant {
    const detail = request.coarse && running ? "coarse" : "full";
    return this.#sample(request, detail, this.#simulation.field(FIELD_SIDE), running);
  }

  #sample(request: ViewRequest, detail: "coarse" | "full", field: Field | undefined, running: boolean): Instant {
    const [simulation, { layers, box, mean = false, cut }] = [this.#simulation, request];
    const { time, steps: step, stage } = simulation;
    const [volume, placements] = [this.#volume(VOLUME_NODES[detail]), simulation.placements()];
    const state = `${step} ${simulation.addedVortices}`;
    if (this.#hazard?.state !== state) this.#hazard = { state, map: simulation.hazardMap() };
    return {
      ...{ time, step, stage, field, volume, placements },
      filaments: simulation.filaments(),
      hazard: this.#hazard.map,
      section: volume && cut && sectionOf(simulation, volume, cut),
      particles: layers.includes("particles") ? simulation.particles(PARTICLES[detail]) : undefined,
      tracers: field && layers.includes("tracers") ? simulation.tracers() : undefined,
      stream: field && box && sampleStream(simulation, this.#info, box, mean, running),
      walls: field && layers.includes("shear") ? simulation.walls() : undefined,
      profiles: field && layers.includes("profiles") ? simulation.profiles() : undefined,
    };
  }

  #volume(limit: number): PackedVolume | undefined {
    const [step, latest] = [this.#simulation.steps, this.#latest];
    // A volume that is well within both limits was not thinned, and would come out the same.
    const isWhole = (latest?.volume?.roots.length ?? 0) < 0.8 * Math.min(limit, latest?.limit ?? 0);
    if (latest?.step === step && (latest.limit === limit || isWhole)) return latest.volume;
    this.#latest = { step, limit, volume: this.#simulation.packedVolume(limit, VOLUME_SIDE) };
    return this.#latest.volume;
  }
}

function sectionOf(simulation: Simulation, { focus }: PackedVolume, cut: Cut): Section | undefined {
  const at = focus.min[cut.axis] + cut.share * (focus.max[cut.axis] - focus.min[cut.axis]);
  const slice = simulation.slice(cut.axis, at, FIELD_SIDE);
  return slice && { ...slice, ...cut, at };
}
