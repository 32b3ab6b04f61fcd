/** Runs a convergence study in the worker, from start to end. */

import type { ColumnError } from "./api";
import type { Case, WasmModule } from "./binding";
import type { StudyProgress } from "./protocol";

const REPORT_MS = 200;

export function converge(
  wasm: WasmModule,
  source: Case,
  memoryLimit: number,
  report: (progress: StudyProgress) => void,
): ColumnError[] {
  const { end } = source.info();
  const study = new wasm.Convergence(source, memoryLimit);
  let reportedAt = -Infinity;
  const finish = (next: Case, run: number) => {
    const simulation = new wasm.Simulation(next, memoryLimit);
    try {
      while (!simulation.finished) {
        if (performance.now() - reportedAt > REPORT_MS) {
          report({ run, share: simulation.time / end });
          reportedAt = performance.now();
        }
        simulation.step();
      }
      study.add(simulation);
    } finally {
      simulation.free();
    }
  };
  try {
    for (let run = 1, next = study.nextCase(); next; run++, next = study.nextCase()) {
      try {
        finish(next, run);
      } finally {
        next.free();
      }
    }
    return study.columns();
  } finally {
    study.free();
  }
}
