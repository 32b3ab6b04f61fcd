import type { Preset } from "./api";
import type { Analysis, Command, Frame, OpenReply, Recipe, Report } from "./protocol";
import type { FitAnswer, SurveyOptions } from "./wake";

/** The grids that a page can show do not keep more threads busy. */
const MOST_THREADS = 8;
/** A thread pool that cannot start may hang without a word. */
const POOL_TIMEOUT_MS = 8000;
const GIB = 2 ** 30;

export interface EngineListener {
  frame(frame: Frame): void;
  analysed(analysis: Analysis): void;
  declined(message: string): void;
  crashed(message: string): void;
}

/** The page's handle on the solver's worker. */
export class Engine {
  threads = 0;
  /** Settles with the presets once the solver can take a case. */
  readonly ready: Promise<Preset[]>;
  readonly #listener: EngineListener;
  #worker: Worker | undefined;
  #reply: ((reply: OpenReply) => void) | undefined;
  #fitted: ((answer: FitAnswer) => void) | undefined;
  #timeout: number | undefined;

  constructor(listener: EngineListener) {
    this.#listener = listener;
    const threads = crossOriginIsolated ? Math.min(navigator.hardwareConcurrency, MOST_THREADS) : 1;
    // Whatever stops the threaded build (shared memory refused, workers blocked), the other may still run.
    this.ready = threads > 1 ? this.#start(threads).catch(() => this.#start(1)) : this.#start(1);
  }

  send(command: Command): void {
    if (this.threads > 0) this.#worker?.postMessage(command);
  }

  /** One at a time, and only once `ready`. */
  open(recipe: Recipe, insist: boolean): Promise<OpenReply> {
    return new Promise((resolve) => {
      this.#reply = resolve;
      this.send({ type: "open", recipe, memoryLimit: memoryLimit(), insist });
    });
  }

  /** One at a time, and only once `ready`. */
  fit(file: File, options: SurveyOptions): Promise<FitAnswer> {
    return new Promise((resolve) => {
      this.#fitted = resolve;
      this.send({ type: "fit", file, options });
    });
  }

  /** Ends the worker and its threads. Promises that are pending stay so. */
  stop(): void {
    clearTimeout(this.#timeout);
    if (this.#worker) this.#worker.onmessage = this.#worker.onerror = null;
    this.#worker?.terminate();
    this.#worker = undefined;
  }

  #start(threads: number): Promise<Preset[]> {
    return new Promise((resolve, reject) => {
      const fail = (message: string) => {
        this.stop();
        if (this.threads === 0) reject(new Error(`The solver could not start: ${message}`));
        else this.#listener.crashed(message);
      };
      const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
      this.#worker = worker;
      worker.onerror = (event) => fail(event.message ?? "its script did not load.");
      worker.onmessage = ({ data }: MessageEvent<Report>) => {
        switch (data.type) {
          case "loaded":
            this.#timeout = setTimeout(() => fail("its threads did not answer."), POOL_TIMEOUT_MS);
            return;
          case "ready":
            clearTimeout(this.#timeout);
            this.threads = data.threads;
            return resolve(data.presets);
          case "frame":
            return this.#listener.frame(data.frame);
          case "analysed":
            return this.#listener.analysed(data.analysis);
          case "fitted":
            return this.#fitted?.(data.answer);
          case "declined":
            return this.#listener.declined(data.message);
          case "crashed":
            return fail(data.message);
          default:
            return this.#reply?.(data);
        }
      };
      worker.postMessage({ type: "start", threads } satisfies Command);
    });
  }
}

/** Two runs must fit, since the old one is kept until the new one is built. Wasm has 4 GiB at most. */
function memoryLimit(): number {
  const { deviceMemory = 4 } = navigator as { deviceMemory?: number };
  return Math.min(deviceMemory / 4, 1.5) * GIB;
}
