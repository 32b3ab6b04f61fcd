/** The worker that holds the wasm module and one run or recording. */

import type { Case, WasmModule } from "./api";
import { Playback } from "./playback";
import { Projector } from "./projector";
import {
  ADDED,
  type Analysis,
  type Command,
  type Frame,
  messageOf,
  type OpenReply,
  type Recipe,
  type Report,
} from "./protocol";
import { START_BYTES } from "./recording";
import type { FitAnswer, SurveyOptions } from "./wake";

let wasm: WasmModule;
let playback: Playback | undefined;
/** The case that `playback` runs. */
let running: Case | undefined;
/** In place of both. */
let projector: Projector | undefined;

function report(message: Report, transfer: Transferable[] = []): void {
  postMessage(message, { transfer });
}

function sendFrame(frame: Frame, buffers: Transferable[]): void {
  report({ type: "frame", frame }, buffers);
}

function crash(error: unknown): void {
  report({ type: "crashed", message: messageOf(error) });
}

async function start(threads: number): Promise<void> {
  // Bundled, this file is in `assets/`, beside `wasm/`.
  const path = `../wasm/${threads > 1 ? "threads" : "single"}/wakelab.js`;
  wasm = await import(/* @vite-ignore */ new URL(path, import.meta.url).href);
  await wasm.default();
  report({ type: "loaded" });
  await wasm.initThreadPool?.(threads);
  report({ type: "ready", threads: wasm.threads(), presets: wasm.presets() });
}

async function bytesOf(blob: Blob): Promise<Uint8Array> {
  return new Uint8Array(await blob.arrayBuffer());
}

function close(): void {
  for (const part of [playback, running, projector]) part?.free();
  playback = running = projector = undefined;
}

/** Undefined if the file is something else. */
async function openRecording(name: string, content: Blob): Promise<OpenReply | undefined> {
  if (!wasm.Recording.recognize(name, await bytesOf(content.slice(0, START_BYTES)), content.size)) return undefined;
  const next = new Projector(new wasm.Recording(name, await bytesOf(content)), content.size, sendFrame);
  close();
  projector = next;
  return { type: "opened", ...next.opened };
}

async function open(
  { origin, attachments, settings, obstacles, method }: Recipe,
  memoryLimit: number,
  insist: boolean,
): Promise<OpenReply> {
  const recording = "preset" in origin ? undefined : await openRecording(origin.name, origin.content);
  if (recording) return recording;
  const source =
    "preset" in origin ? wasm.Case.preset(origin.preset) : new wasm.Case(origin.name, await bytesOf(origin.content));
  try {
    const optional = source.optionalFiles().filter((path) => !attachments.has(path));
    if (optional.length > 0) return { type: "missing", paths: optional, optional: true };
    for (const [path, content] of attachments) if (content) source.attach(path, await bytesOf(content));
    if (method) source.set("solver.method", method);
    for (const [path, value] of settings) source.set(path, String(value));
    const paths = source.missingFiles();
    if (paths.length > 0) return { type: "missing", paths, optional: false };
    for (const outline of obstacles) source.addObstacle(outline);

    const info = source.info();
    if (!insist && (info.large || info.size.memory > memoryLimit)) {
      return { type: "oversize", info, toml: source.toToml(), memoryLimit };
    }
    const simulation = new wasm.Simulation(source, memoryLimit);
    const next = new Playback(simulation, info, sendFrame);
    const columns = [...simulation.columns(), ADDED];
    const { peak } = simulation;
    const opened = { info, columns, peak, notes: simulation.notes(), brush: simulation.brush(), frame: next.frame() };
    // Only now is the previous run given up.
    close();
    [playback, running] = [next, source];
    return { type: "opened", ...opened };
  } finally {
    if (source !== running) source.free();
  }
}

function analyse(source: Case): Analysis {
  try {
    return source.stability();
  } catch (error) {
    return { refusal: refuse(error).message };
  }
}

async function fit(file: File, options: SurveyOptions): Promise<FitAnswer> {
  try {
    return wasm.fit(file.name, await bytesOf(file), options);
  } catch (error) {
    return { refusal: { message: refuse(error).message, choices: [] } };
  }
}

function add(vortices: Float64Array): void {
  try {
    playback?.addVortices(vortices);
  } catch (error) {
    report({ type: "declined", message: refuse(error).message });
  }
}

function refuse(error: unknown): OpenReply & { type: "refused" } {
  if (error instanceof WebAssembly.RuntimeError) throw error;
  return { type: "refused", message: messageOf(error) };
}

async function obey(command: Command): Promise<void> {
  switch (command.type) {
    case "start":
      return start(command.threads);
    case "open":
      // Reading a file yields, and each time a slow step of the old run would get in.
      playback?.hold(true);
      report(await open(command.recipe, command.memoryLimit, command.insist).catch(refuse));
      return playback?.hold(false);
    case "pace":
      return (playback ?? projector)?.setSpeed(command.speed);
    case "step":
      return (playback ?? projector)?.stepOnce();
    case "seek":
      return projector?.seek(command.time);
    case "skip":
      return projector?.skip(command.count);
    case "add":
      return add(command.vortices);
    case "analyse":
      return running && report({ type: "analysed", analysis: analyse(running) });
    case "fit":
      return report({ type: "fitted", answer: await fit(command.file, command.options) });
    case "interest":
      return playback?.setInterest(command.interest);
    case "drawn":
      return (playback ?? projector)?.acknowledge();
  }
}

addEventListener("message", (event: MessageEvent<Command>) => obey(event.data).catch(crash));
addEventListener("error", (event) => {
  event.preventDefault();
  crash(event.error ?? event.message);
});
