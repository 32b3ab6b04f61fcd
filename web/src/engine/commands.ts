/** What the page can ask of the worker, which holds one run or one recording at a time. */

import { transfer } from "comlink";
import type { Case, Simulation, WasmModule } from "./binding";
import { buildCase, bytesOf, caseFiles, FilesNeeded } from "./cases";
import { csvOf, vtkOf } from "./exports";
import { Playback } from "./playback";
import { Projector } from "./projector";
import {
  ADDED,
  type Frame,
  type Interest,
  type Nap,
  type OpenReply,
  type OpenRequest,
  type Recipe,
  type WorkerEvents,
} from "./protocol";
import { START_BYTES } from "./recording";
import { converge } from "./study";
import type { SurveyOptions } from "./wake";

export type Commands = ReturnType<typeof createCommands>;

/** `memoryInUse` gives the present size of the module's memory, in bytes. */
export function createCommands(wasm: WasmModule, page: WorkerEvents, memoryInUse: () => number) {
  let running: { playback: Playback; simulation: Simulation; source: Case; recipe: Recipe } | undefined;
  let projector: Projector | undefined;

  const player = () => running?.playback ?? projector;
  const sendFrame = (frame: Frame, buffers: Transferable[]) => page.frame(transfer(frame, buffers));

  function run(): NonNullable<typeof running> {
    if (running) return running;
    throw new Error(projector ? "A recording holds neither its case nor the solver's state." : "No case is open.");
  }

  function close(): void {
    for (const part of [running?.playback, running?.simulation, running?.source, projector]) part?.free();
    running = projector = undefined;
  }

  async function withCase<T>(recipe: Recipe, use: (source: Case) => T): Promise<T> {
    const source = await buildCase(wasm, recipe);
    try {
      return use(source);
    } finally {
      source.free();
    }
  }

  async function openRecording(name: string, content: Blob, nap: Nap | undefined): Promise<OpenReply> {
    const next = new Projector(new wasm.Recording(name, await bytesOf(content)), content.size, sendFrame);
    close();
    projector = next;
    if (nap) next.seek(nap.time);
    return { type: "opened", ...next.opened };
  }

  async function open({ recipe, insist, resume, nap }: OpenRequest, memoryLimit: number): Promise<OpenReply> {
    let checkpoint = nap?.checkpoint;
    if ("content" in recipe.origin) {
      const { name, content } = recipe.origin;
      const start = await bytesOf(content.slice(0, START_BYTES));
      if (wasm.Case.isCheckpoint(start)) checkpoint ??= resume ? content : undefined;
      else if (wasm.Recording.recognize(name, start, content.size)) return openRecording(name, content, nap);
    }

    const source = await buildCase(wasm, recipe);
    let simulation: Simulation | undefined;
    try {
      const info = source.info();
      if (!insist && (info.large || info.size.memory > memoryLimit)) {
        return { type: "oversize", info, toml: source.toText(), memoryLimit };
      }
      simulation = checkpoint
        ? wasm.Simulation.resume(source, await bytesOf(checkpoint), memoryLimit)
        : new wasm.Simulation(source, memoryLimit);
      // The solver limits its grids, but not the rows of a long run.
      const ceiling = recipe.isForeign ? memoryInUse() + memoryLimit : Infinity;
      const playback = new Playback(simulation, info, sendFrame, {
        additions: [...(recipe.scripted ?? []), ...(recipe.added ?? [])],
        isTooLarge: () => memoryInUse() > ceiling,
        nap,
      });
      const [columns, { peak }] = [[...simulation.columns(), ADDED], simulation];
      const opened = { info, columns, peak, brush: simulation.brush(), frame: playback.frame() };
      // The previous run is given up only now that nothing can fail.
      close();
      running = { playback, simulation, source, recipe };
      return { type: "opened", ...opened };
    } finally {
      if (source !== running?.source) for (const part of [simulation, source]) part?.free();
    }
  }

  return {
    /** Replaces the run or the recording. Unless the reply is `opened`, the previous one continues. */
    async open(request: OpenRequest, memoryLimit: number): Promise<OpenReply> {
      // Reading a file yields, and each time a slow step of the old run would get in.
      running?.playback.hold(true);
      try {
        return await open(request, memoryLimit);
      } catch (error) {
        if (error instanceof FilesNeeded) return { type: "missing", paths: error.paths, optional: error.optional };
        throw error;
      } finally {
        running?.playback.hold(false);
      }
    },
    /** `speed` is a multiple of the usual pace, and 0 pauses. */
    setSpeed: (speed: number) => player()?.setSpeed(speed),
    step: () => player()?.stepOnce(),
    /** Only a recording can `seek` and `skip` here. The timeline of a run is kept by the page. */
    seek: (time: number) => projector?.seek(time),
    skip: (count: number) => projector?.skip(count),
    setInterest: (interest: Interest) => running?.playback.setInterest(interest),
    /** Says that the page has drawn the last frame, and has room for another. */
    acknowledge: () => player()?.acknowledge(),
    /** Takes vortices as `Simulation.addVortices` does. If they are refused, the run continues without them. */
    addVortices: (vortices: Float64Array) => run().playback.addVortices([...vortices]),
    nap: (): Nap => running?.playback.nap() ?? { time: projector?.time ?? 0, added: 0 },

    stability: () => run().source.stability(),
    caseFiles: () => caseFiles(wasm, run().source, run().recipe),
    checkpoint: () => new Blob(run().simulation.checkpoint()),
    csv: () => projector?.csv ?? csvOf(run().simulation),
    vtk: () => vtkOf(run().simulation),

    fit: async (file: File, options: SurveyOptions) => wasm.fit(file.name, await bytesOf(file), options),
    choices: (probe: string) => wasm.Case.choices(probe),
    /** Validates a case without running it, and gives its size. */
    check: (recipe: Recipe) => withCase(recipe, (source) => source.info().size),
    /** Occupies the worker until the three runs of a convergence study have ended, and reports their progress. */
    converge: (recipe: Recipe, memoryLimit: number) =>
      withCase(recipe, (source) => converge(wasm, source, memoryLimit, (progress) => page.progress(progress))),
  };
}
