/** `simulation.js`: the solver without a page, for scripts, workers and Node.js. */

export type { Field, Filament, Preset, Volume } from "../engine/generated/types";
export type { Bytes, Setting } from "../headless/arguments";
export { Simulation, type SimulationOptions } from "../headless/simulation";
