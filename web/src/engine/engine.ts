import { expose, wrap } from "comlink";
import type { ColumnError, Preset } from "./api";
import { messageOf, type OpenReply, type OpenRequest, type Recipe, type WorkerEvents } from "./protocol";
import { solverFiles } from "./solver-files";
import type { WorkerApi } from "./worker";

/** The grids that a page can show do not keep more threads busy. */
const MOST_THREADS = 8;
/** More thread pools in one page would only compete for the cores. */
const MOST_POOLS = 2;
/** A thread pool that cannot start may hang without an error. */
const POOL_TIMEOUT_MS = 8000;
const GIB = 2 ** 30;
/** The memory limit of a case that came by a link, and so may be somebody else's. */
const LINK_MEMORY = GIB / 2;

const pools = new Set<Engine>();

export type CommandName = keyof WorkerApi;
export type Arguments<K extends CommandName> = Parameters<WorkerApi[K]>;
export type Reply<K extends CommandName> = Awaited<ReturnType<WorkerApi[K]>>;

/** The worker's commands as comlink presents them, in a form that TypeScript can index by a generic name. */
type RemoteCommands = { [K in CommandName]: (...values: Arguments<K>) => Promise<Reply<K>> };

export type EngineListener = Partial<WorkerEvents> & Pick<WorkerEvents, "crashed">;

/** The page's handle on the solver's worker. */
export class Engine {
  /** The solver's threads, or 0 until it is `ready`. */
  threads = 0;
  /** Settles with the presets once the solver can take a case. */
  readonly ready: Promise<Preset[]>;
  readonly #listener: EngineListener;
  /** The means to reject each unanswered call. Comlink would leave them pending when the worker ends. */
  readonly #pending = new Set<(error: Error) => void>();
  /** The bytes that the module's memory can grow to, once it is `ready`. */
  #memoryMaximum = 0;
  #worker: Worker | undefined;
  #remote: RemoteCommands | undefined;
  #isStopped = false;
  #timeout: number | undefined;

  constructor(listener: EngineListener) {
    this.#listener = listener;
    const mayPool = crossOriginIsolated && pools.size < MOST_POOLS;
    const threads = mayPool ? Math.min(navigator.hardwareConcurrency, MOST_THREADS) : 1;
    // Whatever stops the threaded build (shared memory refused, workers blocked), the other may still run.
    const started = threads > 1 ? this.#start(threads).catch(() => this.#start(1)) : this.#start(1);
    this.ready = started.catch((error) => Promise.reject(new Error(`The solver could not start: ${messageOf(error)}`)));
  }

  /** Gives a command that has no reply and is never refused, so any error is a crash. It is dropped unless `ready`. */
  send<K extends CommandName>(name: K, ...values: Arguments<K>): void {
    if (this.#remote) this.#remote[name](...values).catch((error) => this.#crash(messageOf(error)));
  }

  /** Calls a command once the worker is `ready`. It rejects if the command is refused, or the worker ends first. */
  async call<K extends CommandName>(name: K, ...values: Arguments<K>): Promise<Reply<K>> {
    await this.ready;
    return new Promise<Reply<K>>((resolve, reject) => {
      if (!this.#remote) return reject(stopped());
      this.#pending.add(reject);
      const refuse = (error: Error) => {
        // After a trap, the module cannot be used any more.
        if (error.name === WebAssembly.RuntimeError.name) this.#crash(error.message);
        reject(error);
      };
      this.#remote[name](...values)
        .then(resolve, refuse)
        .finally(() => this.#pending.delete(reject));
    });
  }

  /** Opens a case. Call it only once the last such call has been answered. */
  async open(request: OpenRequest): Promise<OpenReply> {
    await this.ready;
    return this.call("open", request, memoryLimit(request.recipe, this.#memoryMaximum));
  }

  async converge(recipe: Recipe): Promise<ColumnError[]> {
    await this.ready;
    return this.call("converge", recipe, memoryLimit(recipe, this.#memoryMaximum));
  }

  /** Ends the worker and its threads. If `ready` is pending, it stays so. */
  stop(): void {
    this.#isStopped = true;
    this.#endWorker();
    for (const reject of this.#pending) reject(stopped());
    this.#pending.clear();
  }

  #endWorker(): void {
    clearTimeout(this.#timeout);
    pools.delete(this);
    this.#worker?.terminate();
    this.#worker = this.#remote = undefined;
  }

  #crash(message: string): void {
    if (this.#isStopped) return;
    this.stop();
    this.#listener.crashed(message);
  }

  async #start(threads: number): Promise<Preset[]> {
    if (threads > 1) pools.add(this);
    else pools.delete(this);
    const { script, packed } = await solverFiles(threads > 1 ? "threads" : "single");
    return new Promise((resolve, reject) => {
      if (this.#isStopped) return;
      const worker = new Worker(script);
      this.#worker = worker;
      const fail = (message: string) => {
        if (this.#worker !== worker) return;
        if (this.threads > 0) return this.#crash(message);
        this.#endWorker();
        reject(new Error(message));
      };
      worker.onerror = (event) => {
        event.preventDefault();
        fail(event.message ?? "its script did not load.");
      };
      if (threads > 1) this.#timeout = setTimeout(() => fail("its threads did not answer."), POOL_TIMEOUT_MS);

      const { frame = () => {}, progress = () => {} } = this.#listener;
      expose({ frame, progress, crashed: fail } satisfies WorkerEvents, worker);
      const remote: RemoteCommands = wrap<WorkerApi>(worker);
      remote.start(threads, packed).then(
        (started) => {
          clearTimeout(this.#timeout);
          [this.#remote, this.threads, this.#memoryMaximum] = [remote, started.threads, started.memoryMaximum];
          resolve(started.presets);
        },
        (error) => fail(messageOf(error)),
      );
    });
  }
}

function stopped(): Error {
  return new Error("The solver has stopped.");
}

/** Two runs must fit in the `maximum`, since the old one is kept until the new one is built. */
function memoryLimit({ isForeign }: Recipe, maximum: number): number {
  const { deviceMemory = 4 } = navigator as { deviceMemory?: number };
  return Math.min((deviceMemory / 4) * GIB, (3 / 8) * maximum, isForeign ? LINK_MEMORY : Infinity);
}
