/** `simulation.js`: the solver without a page, for scripts, workers and Node.js. */

export type { Field, Filament, Preset, Volume } from "../engine/api";
export { Simulation, type SimulationOptions } from "../headless/simulation";
