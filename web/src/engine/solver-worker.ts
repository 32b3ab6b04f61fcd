import { expose, wrap } from "comlink";
import { messageOf, type SolverStart, type WorkerEvents } from "./protocol";
import type { Scope } from "./scope";
import { forgetSolverFiles, solverFiles } from "./solver-files";
import type { WorkerApi } from "./worker";

/** A thread pool that cannot start may hang without an error. */
const POOL_TIMEOUT_MS = 8000;

export type CommandName = keyof WorkerApi;
export type Arguments<K extends CommandName> = Parameters<WorkerApi[K]>;
export type Reply<K extends CommandName> = Awaited<ReturnType<WorkerApi[K]>>;

/** The worker's commands as comlink presents them, in a form that TypeScript can index by a generic name. */
type RemoteCommands = { [K in CommandName]: (...values: Arguments<K>) => Promise<Reply<K>> };

/** The page's end of one worker, which holds one wasm module. */
export class SolverWorker {
  /** Settles once the worker can take a case. If the worker is stopped first, it stays pending. */
  readonly ready: Promise<SolverStart>;
  readonly #events: WorkerEvents;
  /** The means to reject each unanswered call. Comlink would leave them pending when the worker ends. */
  readonly #pending = new Set<(error: Error) => void>();
  #worker: Worker | undefined;
  #remote: RemoteCommands | undefined;
  #isStopped = false;
  #timeout: number | undefined;

  constructor(
    readonly scope: Scope,
    threads: number,
    events: WorkerEvents,
  ) {
    this.#events = events;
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

  /** Ends the worker and its threads. */
  stop(): void {
    this.#isStopped = true;
    this.#endWorker();
    for (const reject of this.#pending) reject(stopped());
    this.#pending.clear();
  }

  #endWorker(): void {
    clearTimeout(this.#timeout);
    this.#worker?.terminate();
    this.#worker = this.#remote = undefined;
  }

  #crash(message: string): void {
    if (this.#isStopped) return;
    this.stop();
    this.#events.crashed(message);
  }

  async #start(threads: number): Promise<SolverStart> {
    const build =
      `${this.scope === "full" ? "" : (`${this.scope}-` as const)}${threads > 1 ? "threads" : "single"}` as const;
    const { script, packed } = await solverFiles(build);
    return new Promise((resolve, reject) => {
      if (this.#isStopped) return;
      const worker = new Worker(script);
      this.#worker = worker;
      const fail = (message: string) => {
        if (this.#worker !== worker) return;
        if (this.#remote) return this.#crash(message);
        this.#endWorker();
        forgetSolverFiles(build);
        reject(new Error(message));
      };
      worker.onerror = (event) => {
        event.preventDefault();
        const advice = script.startsWith("blob:") ? " A Content Security Policy must allow `worker-src blob:`." : "";
        fail(event.message ?? `its script did not load.${advice}`);
      };
      if (threads > 1) this.#timeout = setTimeout(() => fail("its threads did not answer."), POOL_TIMEOUT_MS);

      expose({ ...this.#events, crashed: fail } satisfies WorkerEvents, worker);
      const remote: RemoteCommands = wrap<WorkerApi>(worker);
      remote.start(threads, packed).then(
        (started) => {
          clearTimeout(this.#timeout);
          this.#remote = remote;
          resolve(started);
        },
        (error) => fail(messageOf(error)),
      );
    });
  }
}

export function stopped(): Error {
  return new Error("The solver has stopped.");
}
