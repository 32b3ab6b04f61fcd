import type { Addition } from "../document";
import type { Pair } from "../geometry";
import type { Simulation } from "./generated/bindings";

/** One drag of a body through a running flow. It keeps what the solver was told, which then goes into the case. */
export class Drag {
  readonly #simulation: Simulation;
  readonly #body: number;
  /** The body's displacement when it was taken hold of. */
  readonly #start: number[];
  readonly #additions: Addition[] = [];

  constructor(simulation: Simulation, body: number) {
    const [columns, values] = [simulation.columns(), simulation.diagnostics()];
    [this.#simulation, this.#body] = [simulation, body];
    this.#start = ["x", "y"].map((axis) => values[columns.indexOf(`body${body}_${axis}`)] ?? 0);
  }

  /** Sends the body this far from where it was taken hold of. */
  moveBy(shift: Pair): void {
    // Five digits are finer than a pixel, and keep a link short.
    this.#tell(shift.map((value, axis) => Number((value + (this.#start[axis] ?? 0)).toPrecision(5))));
  }

  release(): Addition[] {
    this.#tell([]);
    return this.#additions;
  }

  #tell(to: number[]): void {
    this.#simulation.dragBody(this.#body, new Float64Array(to));
    this.#additions.push({ time: this.#simulation.time, vortices: [], drag: { body: this.#body, to } });
  }
}
