/** Takes from a simulation what the page draws. */

import type { Simulation } from "./generated/bindings";
import type { CaseInfo, HazardMap, PackedVolume } from "./generated/types";
import type { Cut, Frame, Instant, Section, ViewRequest } from "./protocol";
import { sampleStream } from "./stream";

const PARTICLES = { coarse: 40_000, full: 150_000 };
const VOLUME_NODES = { coarse: 2 ** 19, full: 2 ** 21 };
/** The side of a 3-D texture that every WebGL2 device has. */
const VOLUME_SIDE = 256;
/** The side of a 2-D texture that every WebGL2 device has. */
const FIELD_SIDE = 2048;
/** The timeline keeps a 2-D flow on a coarser grid. */
const TIMELINE_FIELD_SIDE = 512;
/** While a run plays, its hazard is mapped about so many times. */
const HAZARD_MAPS = 60;

type Picture = Instant & Pick<Frame, "tracers" | "stream" | "walls" | "profiles">;

export class FrameSampler {
  readonly #simulation: Simulation;
  readonly #info: CaseInfo;
  /** The latest volume. Making one reads the whole grid, so the timeline, a frame and a moved slice share it. */
  #latest: { step: number; limit: number; volume: PackedVolume | undefined } | undefined;
  #hazard: { time: number; map: HazardMap | undefined } | undefined;

  /** `info` is that of the first stage. */
  constructor(simulation: Simulation, info: CaseInfo) {
    this.#simulation = simulation;
    this.#info = info;
  }

  /** The present flow for the timeline, which a 2-D flow has only if it is a stage. */
  instant({ layers, cut }: ViewRequest): Instant | undefined {
    if (this.#info.kind === "plane" && this.#info.stages.length === 0) return undefined;
    const instant = this.#instant(VOLUME_NODES.coarse, cut, true);
    if (instant.volume && layers.includes("particles"))
      instant.particles = this.#simulation.particles(PARTICLES.coarse);
    instant.field = this.#simulation.field(TIMELINE_FIELD_SIDE);
    return instant;
  }

  picture({ layers, box, mean = false, cut, coarse }: ViewRequest, running: boolean): Picture {
    const simulation = this.#simulation;
    const detail = coarse && running ? "coarse" : "full";
    const field = simulation.field(FIELD_SIDE);
    return {
      ...this.#instant(VOLUME_NODES[detail], cut, running),
      field,
      particles: layers.includes("particles") ? simulation.particles(PARTICLES[detail]) : undefined,
      tracers: field && layers.includes("tracers") ? simulation.tracers() : undefined,
      stream: field && box && sampleStream(simulation, this.#info, box, mean, running),
      walls: field && layers.includes("shear") ? simulation.walls() : undefined,
      profiles: field && layers.includes("profiles") ? simulation.profiles() : undefined,
    };
  }

  #instant(nodes: number, cut: Cut | undefined, running: boolean): Instant {
    const simulation = this.#simulation;
    const { time, steps: step, stage } = simulation;
    const volume = this.#volume(nodes);
    const section = volume && cut && sectionOf(simulation, volume, cut);
    const age = time - (this.#hazard?.time ?? -Infinity);
    if (age > (running ? this.#info.end / HAZARD_MAPS : 0)) this.#hazard = { time, map: simulation.hazardMap() };
    return { time, step, stage, filaments: simulation.filaments(), volume, section, hazard: this.#hazard?.map };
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
