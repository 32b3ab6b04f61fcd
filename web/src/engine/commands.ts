/** What the page can ask of the worker, which holds one run or one recording at a time. */

import { transfer } from "comlink";
import type { WasmModule } from "./binding";
import { buildCase, bytesOf, caseFiles, FilesNeeded, validate } from "./cases";
import { vtkOf } from "./exports";
import type { Case, Monitor, Simulation } from "./generated/bindings";
import type { CaseCheck, SurveyOptions } from "./generated/types";
import { Playback } from "./playback";
import type { Frame, OpenReply, OpenRequest, Recipe, Suspension, ViewRequest, WorkerEvents } from "./protocol";
import { RecordingPlayer } from "./recording-player";

/** A checkpoint or a recording can be told from other files by this number of bytes at its start. */
const START_BYTES = 12;

export type Commands = ReturnType<typeof createCommands>;

/** `memoryInUse` gives the present size of the module's memory, in bytes. */
export function createCommands(wasm: WasmModule, page: WorkerEvents, memoryInUse: () => number) {
  let running:
    | { playback: Playback; simulation: Simulation; monitor: Monitor; source: Case; recipe: Recipe }
    | undefined;
  let recording: RecordingPlayer | undefined;

  const player = () => running?.playback ?? recording;
  const sendFrame = (frame: Frame, buffers: Transferable[]) => page.frame(transfer(frame, buffers));

  function run(): NonNullable<typeof running> {
    if (running) return running;
    throw new Error(recording ? "A recording holds neither its case nor the solver's state." : "No case is open.");
  }

  function close(): void {
    for (const part of [running?.playback, running?.monitor, running?.simulation, running?.source, recording])
      part?.free();
    running = recording = undefined;
  }

  async function withCase<T>(recipe: Recipe, use: (source: Case) => T): Promise<T> {
    const source = await buildCase(wasm, recipe);
    try {
      return use(source);
    } finally {
      source.free();
    }
  }

  async function openRecording(name: string, content: Blob, suspension: Suspension | undefined): Promise<OpenReply> {
    const next = new RecordingPlayer(new wasm.Recording(name, await bytesOf(content)), sendFrame);
    close();
    recording = next;
    if (suspension) next.seek(suspension.time);
    return { type: "opened", ...next.opened };
  }

  async function open(
    { recipe, allowLarge, resume, suspension }: OpenRequest,
    memoryLimit: number,
  ): Promise<OpenReply> {
    let checkpoint = suspension?.checkpoint;
    if ("content" in recipe.origin) {
      const { name, content } = recipe.origin;
      const start = await bytesOf(content.slice(0, START_BYTES));
      if (wasm.Case.isCheckpoint(start)) checkpoint ??= resume ? content : undefined;
      else if (wasm.Recording.recognize(name, start, content.size)) return openRecording(name, content, suspension);
    }

    const source = await buildCase(wasm, recipe);
    let simulation: Simulation | undefined;
    let monitor: Monitor | undefined;
    try {
      const info = validate(source);
      if (!allowLarge && (info.large || info.size.memory > memoryLimit)) {
        return { type: "oversize", info, toml: source.toText(), memoryLimit };
      }
      simulation = checkpoint
        ? wasm.Simulation.resume(source, await bytesOf(checkpoint), memoryLimit)
        : new wasm.Simulation(source, memoryLimit);
      monitor = new wasm.Monitor(simulation, suspension?.monitor);
      // The solver limits its grids, but not the rows of a long run.
      const ceiling = recipe.isFromLink ? memoryInUse() + memoryLimit : Infinity;
      const playback = new Playback(simulation, monitor, info, sendFrame, {
        additions: [...(recipe.scripted ?? []), ...(recipe.added ?? [])],
        isTooLarge: () => memoryInUse() > ceiling,
        suspension,
      });
      const opened = {
        info,
        catalogue: monitor.plotCatalogue(simulation),
        peak: simulation.peak,
        brush: simulation.brush(),
        wavelength: info.hasStability ? simulation.dominantWavelength() : undefined,
        frame: playback.frame(),
      };
      // The previous run is given up only now that nothing can fail.
      close();
      running = { playback, simulation, monitor, source, recipe };
      return { type: "opened", ...opened };
    } finally {
      if (source !== running?.source) for (const part of [monitor, simulation, source]) part?.free();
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
    seek: (time: number) => recording?.seek(time),
    skip: (count: number) => recording?.skip(count),
    setViewRequest: (viewRequest: ViewRequest) => running?.playback.setViewRequest(viewRequest),
    /** Says that the page has drawn the last frame, and has room for another. */
    acknowledge: () => player()?.acknowledge(),
    /** Takes vortices as `Simulation.addVortices` does. If they are refused, the run continues without them. */
    addVortices: (vortices: Float64Array) => run().playback.addVortices([...vortices]),
    suspend: (): Suspension => running?.playback.suspend() ?? { time: recording?.time ?? 0, added: 0 },

    stability: () => run().source.stability(),
    caseFiles: () => caseFiles(wasm, run().source, run().recipe),
    checkpoint: () => new Blob(run().simulation.checkpoint()),
    csv: () => recording?.csv ?? run().simulation.csv(),
    vtk: () => vtkOf(run().simulation),

    fit: async (file: File, options: Partial<SurveyOptions>) => wasm.fit(file.name, await bytesOf(file), options),
    choices: (probe: string) => wasm.Case.choices(probe),
    /** Validates the text of a case, with the files that it names, without running it. */
    async check(text: string, attachments: Recipe["attachments"]): Promise<CaseCheck> {
      const origin = { name: "case.toml", content: new Blob([text]) };
      const recipe = { origin, attachments, settings: new Map(), obstacles: [] };
      return wasm.Case.syntaxFault(text) ?? withCase(recipe, (source) => source.check());
    },
    /** Occupies the worker until the three runs of a convergence study have ended, and reports their progress. */
    converge: (recipe: Recipe, memoryLimit: number) =>
      withCase(recipe, (source) =>
        wasm.converge(source, memoryLimit, (run, fraction) => page.progress({ run, fraction })),
      ),
  };
}
