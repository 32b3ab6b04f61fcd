/** What the page can ask of the worker, which holds one run or one recording at a time. */

import { transfer } from "comlink";
import { type Addition, type Bytes, type LabDocument, newDocument, textOrigin } from "../document";
import type { Pair } from "../geometry";
import type { WasmModule } from "./binding";
import { buildCase, caseFiles, FilesNeeded, using, validate, withPageView } from "./cases";
import { Drag } from "./drag";
import { vtkOf } from "./exports";
import type { Case, Simulation } from "./generated/bindings";
import type { CaseCheck, SurveyOptions } from "./generated/types";
import { Player, type Track } from "./player";
import type { Frame, OpenReply, OpenRequest, Pace, Suspension, ViewRequest, WorkerEvents } from "./protocol";
import { RecordingTrack } from "./recording-track";
import { RunTrack } from "./run-track";

/** A checkpoint or a recording can be told from other files by this number of bytes at its start. */
const START_BYTES = 12;

/** A module's memory never shrinks. Above this size, a worker declines a case that needs under `IDLE_SHARE` of it. */
const LARGE_BYTES = 2 ** 28;
const IDLE_SHARE = 1 / 4;

export type Commands = ReturnType<typeof createCommands>;

interface WasmObject {
  free(): void;
}

/** What is open. */
interface Session {
  track: Track;
  player: Player;
  objects: WasmObject[];
  /** A recording has none of this. */
  run?: { track: RunTrack; simulation: Simulation; source: Case; drag?: Drag };
}

async function bytesOf(blob: Blob): Promise<Bytes> {
  return new Uint8Array(await blob.arrayBuffer());
}

/** `memoryInUse` gives the present size of the module's memory, in bytes. */
export function createCommands(wasm: WasmModule, page: WorkerEvents, memoryInUse: () => number) {
  let session: Session | undefined;

  function run(): NonNullable<Session["run"]> {
    if (session?.run) return session.run;
    throw new Error(session ? "A recording holds neither its case nor the solver's state." : "No case is open.");
  }

  function send(frame: Frame): void {
    // Stored states are still needed here.
    const arrays = session?.track.isStored ? [] : [frame.field?.values, frame.particles, frame.stream?.values];
    page.frame(transfer(frame, [...arrays.flatMap((array) => array?.buffer ?? [])]));
  }

  /** Gives up what was open. Call it only when nothing more can fail. */
  function replaceSession(next: Omit<Session, "player">): void {
    session?.player.stop();
    for (const object of session?.objects ?? []) object.free();
    session = { ...next, player: new Player(next.track, send) };
  }

  /** Opens a case or a recording. Whatever it makes in the module goes into `objects`. */
  async function open(
    request: OpenRequest,
    memoryLimit: number,
    objects: WasmObject[],
  ): Promise<OpenReply | undefined> {
    const { document, allowLarge, suspension, mayDecline } = request;
    const isWasteful = (bytes: number) => mayDecline && memoryInUse() > Math.max(LARGE_BYTES, bytes / IDLE_SHARE);
    const { origin, time, resumedAt = Infinity } = document;
    const own = <T extends WasmObject>(object: T) => {
      objects.unshift(object);
      return object;
    };
    let checkpoint = suspension?.checkpoint && (await bytesOf(suspension.checkpoint));
    if ("content" in origin) {
      const { name, content } = origin;
      const start = content.subarray(0, START_BYTES);
      if (wasm.Case.isCheckpoint(start)) checkpoint ??= time === undefined || time >= resumedAt ? content : undefined;
      else if (wasm.Recording.recognize(name, start, content.length)) {
        if (isWasteful(content.length)) return undefined;
        const track = new RecordingTrack(own(new wasm.Recording(name, content)));
        track.seek(time ?? 0);
        const opened = track.opened();
        replaceSession({ track, objects });
        return { type: "opened", ...opened };
      }
    }

    const { source, savedView, ownAdditions } = buildCase(wasm, document);
    const info = validate(own(source));
    if (!allowLarge && (info.large || info.size.memory > memoryLimit)) {
      const { name, text, files } = caseFiles(wasm, source, document);
      return { type: "oversize", info, name, text, paths: [...files.keys()], memoryLimit };
    }
    if (isWasteful(Math.max(info.size.memory, checkpoint?.length ?? 0))) return undefined;
    const simulation = own(
      checkpoint ? wasm.Simulation.resume(source, checkpoint, memoryLimit) : new wasm.Simulation(source, memoryLimit),
    );
    const monitor = own(new wasm.Monitor(simulation, suspension?.monitor));
    // The solver limits its grids, but not the rows of a long run.
    const ceiling = document.isFromLink ? memoryInUse() + memoryLimit : Infinity;
    const track = new RunTrack(simulation, monitor, info, { isTooLarge: () => memoryInUse() > ceiling, suspension });
    const opened = {
      ...{ info, savedView, ownAdditions },
      resumedAt: checkpoint && simulation.time,
      catalogue: monitor.plotCatalogue(simulation),
      peak: simulation.peak,
      brush: simulation.brush(),
      frame: track.frame(false),
    };
    replaceSession({ track, objects, run: { track, simulation, source } });
    return { type: "opened", ...opened };
  }

  const withCase = <T>(document: LabDocument, use: (source: Case) => T) => using(buildCase(wasm, document).source, use);

  return {
    /**
     * Replaces the run or the recording. Unless the reply is `opened`, the previous one stays. The reply is undefined
     * if the worker declines the case.
     */
    async open(request: OpenRequest, memoryLimit: number): Promise<OpenReply | undefined> {
      const objects: WasmObject[] = [];
      try {
        return await open(request, memoryLimit, objects);
      } catch (error) {
        if (error instanceof FilesNeeded) return { type: "missing", paths: error.paths, optional: error.optional };
        throw error;
      } finally {
        if (objects !== session?.objects) for (const object of objects) object.free();
      }
    },
    setPace: (pace: Pace) => session?.player.setPace(pace),
    step: () => session?.player.step(),
    seek: (time: number) => session?.player.seek(time),
    skip: (count: number) => session?.player.skip(count),
    /** Says that the page has drawn the last frame, and has room for another. */
    acknowledge: () => session?.player.acknowledge(),
    setViewRequest(viewRequest: ViewRequest): void {
      if (!session?.run) return;
      session.run.track.setViewRequest(viewRequest);
      session.player.refresh();
    },
    /** Takes vortices as `Simulation.addVortices` does. If they are refused, the run continues without them. */
    addVortices(vortices: number[]) {
      const addition = run().track.addVortices(vortices);
      session?.player.refresh();
      return addition;
    },
    /** Takes hold of a body if need be, and sends it this far from where it then was. */
    dragBody(body: number, shift: Pair): void {
      if (!session?.run) return;
      session.run.drag ??= new Drag(session.run.simulation, body);
      session.run.drag.moveBy(shift);
    },
    /** Lets go of the body, and gives all that its drag has added to the case. */
    releaseBody(): Addition[] {
      const additions = run().drag?.release() ?? [];
      run().drag = undefined;
      return additions;
    },
    stresses: () => run().simulation.stresses(),
    /** Saves the run for another worker, after sending any frame that the page still lacks. */
    suspend(): Suspension {
      session?.player.flush();
      return session?.run?.track.suspend() ?? { time: session?.track.time ?? 0 };
    },

    stability: () => run().source.stability(),
    offers: (document: LabDocument) => withCase(document, (source) => source.offers()),
    /** It needs no open run, so a case can be saved even after a crash. */
    caseFiles: (document: LabDocument) => withCase(document, (source) => caseFiles(wasm, source, document)),
    withPageView: (text: string, view: string) => withPageView(wasm, text, view),
    /** `view` is the JSON for the `view.page` of the checkpoint's case. */
    checkpoint(view: string): Blob {
      run().simulation.setPageView(view);
      return new Blob(run().simulation.checkpoint());
    },
    vtk: () => vtkOf(run().simulation),

    fit: async (file: File, options: Partial<SurveyOptions>, format?: number) =>
      wasm.fit(file.name, await bytesOf(file), options, format),
    choices: (probe: string) => wasm.Case.choices(probe),
    /** Tells whether a document, or the text of a case with its files, would start. */
    check(subject: LabDocument | { text: string; files: LabDocument["files"] }, memoryLimit: number): CaseCheck {
      const check = (document: LabDocument) => withCase(document, (source) => source.check(memoryLimit));
      if ("origin" in subject) return check(subject);
      const { text, files } = subject;
      return wasm.Case.syntaxFault(text) ?? check(newDocument(textOrigin("case.toml", text), { files }));
    },
    /** Occupies the worker until the three runs of a convergence study have ended, and reports their progress. */
    converge: (document: LabDocument, memoryLimit: number) =>
      withCase(document, (source) =>
        wasm.converge(source, memoryLimit, (run, fraction) => page.progress({ run, fraction })),
      ),
  };
}
