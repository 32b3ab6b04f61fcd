import type { LabDocument } from "../document";
import type { CaseCheck, ColumnError } from "./generated/types";
import type { OpenReply, OpenRequest, SolverStart, WorkerEvents } from "./protocol";
import { likelyScope, type Scope } from "./scope";
import { type Arguments, type CommandName, type Reply, SolverWorker, stopped } from "./solver-worker";

export type { Arguments, CommandName, Reply };

/** The grids that a page can show do not keep more threads busy. */
const MOST_THREADS = 8;
/** More thread pools in one page would only compete for the cores. */
const MOST_POOLS = 2;
const GIB = 2 ** 30;
/** The memory limit of a case that came by a link, and so may be somebody else's. */
const LINK_MEMORY = GIB / 2;

/** These commands read a case or a file of their own, and so may need another module than the open run. */
const READS_INPUT: CommandName[] = ["caseFiles", "fit"];

const pools = new Set<Engine>();

export interface EngineListener extends Partial<Omit<WorkerEvents, "crashed">>, Pick<WorkerEvents, "crashed"> {
  /** Is called when the solver can take a case, and again if its number of threads changes. */
  ready?(start: SolverStart): void;
}

/**
 * The page's handle on the solver. It starts a smaller wasm module if one suits the first case. For input beyond
 * that module it starts the full one in a second worker, which takes over once it has opened a case.
 */
export class Engine {
  /** The solver's threads, or 0 until it has started. */
  threads = 0;
  readonly #listener: EngineListener;
  /** The worker that holds the run. */
  #active: SolverWorker | undefined;
  /** The worker with the full module, if the first one had a smaller one and that did not suffice. */
  #full: SolverWorker | undefined;
  /** The latest worker that was started to replace one with too much memory. */
  #successor: SolverWorker | undefined;
  #isStopped = false;

  constructor(listener: EngineListener) {
    this.#listener = listener;
  }

  /** Starts the module that `document` is likely to need, or else the smaller one, unless one has been started. */
  async start(document?: LabDocument): Promise<void> {
    await this.#started(document && !this.#active ? likelyScope(document) : "plane");
  }

  /** Gives a command that has no reply and is never refused. It is dropped unless the solver has started. */
  send<K extends CommandName>(name: K, ...values: Arguments<K>): void {
    this.#active?.send(name, ...values);
  }

  /** Calls a command. It rejects if the command is refused, or the worker ends first. */
  async call<K extends CommandName>(name: K, ...values: Arguments<K>): Promise<Reply<K>> {
    const call = (worker: SolverWorker) => worker.call(name, ...values);
    return READS_INPUT.includes(name) ? this.#inModuleThatSuffices(call) : call(await this.#started("plane"));
  }

  /** Opens a case. Call it only once the last such call has been answered. */
  async open(request: OpenRequest): Promise<OpenReply> {
    await this.start(request.document);
    return this.#inModuleThatSuffices(async (worker) => {
      const reply =
        (await this.#openIn(worker, { ...request, mayDecline: true })) ?? (await this.#move(worker, request));
      // If no new worker could take the case, the old one must, or else say why not.
      return reply ?? ((await this.#openIn(worker, request)) as OpenReply);
    });
  }

  /** Tells whether a document, or the text of a case, would start. */
  check(subject: Arguments<"check">[0]): Promise<CaseCheck> {
    return this.#inModuleThatSuffices(async (worker) =>
      worker.call("check", subject, memoryLimit("origin" in subject ? subject : {}, await worker.ready)),
    );
  }

  /** Runs a convergence study, which needs an engine of its own. */
  async converge(document: LabDocument): Promise<ColumnError[]> {
    const worker = await this.#started("full");
    return worker.call("converge", document, memoryLimit(document, await worker.ready));
  }

  /** Ends the workers and their threads. A `start` that is pending stays so. */
  stop(): void {
    this.#isStopped = true;
    pools.delete(this);
    for (const worker of [this.#active, this.#full, this.#successor]) worker?.stop();
  }

  /** If the case opens, that worker takes over the run. */
  async #openIn(worker: SolverWorker, request: OpenRequest): Promise<OpenReply | undefined> {
    const start = await worker.ready;
    const reply = await worker.call("open", request, memoryLimit(request.document, start));
    if (reply?.type === "opened" && worker !== this.#active) {
      this.#active?.stop();
      this.#active = worker;
      this.#announce(start);
    }
    return reply;
  }

  /** Opens a case in a new worker in place of the `old` one. Only that gives a module's memory back. */
  async #move(old: SolverWorker, request: OpenRequest): Promise<OpenReply | undefined> {
    const worker = this.#newWorker(old.scope, this.threads);
    this.#successor = worker;
    const reply = await this.#openIn(worker, request).catch(() => undefined);
    const isMoved = worker === this.#active;
    (isMoved ? old : worker).stop();
    if (isMoved && old === this.#full) this.#full = worker;
    return reply;
  }

  /** The worker that holds the run, once it is ready. If there is none yet, it gets a module of this scope. */
  async #started(scope: Scope): Promise<SolverWorker> {
    if (!this.#active) {
      const mayPool = crossOriginIsolated && pools.size < MOST_POOLS;
      this.#active = this.#newWorker(scope, mayPool ? Math.min(navigator.hardwareConcurrency, MOST_THREADS) : 1);
      this.#active.ready.then(
        (start) => this.#announce(start),
        () => pools.delete(this),
      );
    }
    await this.#active.ready;
    return this.#active;
  }

  async #inModuleThatSuffices<T>(work: (worker: SolverWorker) => Promise<T>): Promise<T> {
    const worker = this.#full ?? (await this.#started("plane"));
    try {
      return await work(worker);
    } catch (error) {
      if (worker.scope === "full") throw error;
      // The full module may even have taken over meanwhile, and stopped this worker.
      if (!this.#full && !(await worker.call("needsFullModule").catch(() => false))) throw error;
    }
    if (!this.#full) {
      this.#full = this.#newWorker("full", this.threads);
      // The network may come back.
      this.#full.ready.catch(() => (this.#full = undefined));
    }
    return work(this.#full);
  }

  #newWorker(scope: Scope, threads: number): SolverWorker {
    if (this.#isStopped) throw stopped();
    if (threads > 1) pools.add(this);
    const { frame = () => {}, progress = () => {} } = this.#listener;
    const crashed = (message: string) => {
      this.stop();
      this.#listener.crashed(message);
    };
    return new SolverWorker(scope, threads, { frame, progress, crashed });
  }

  #announce(start: SolverStart): void {
    if (start.threads === this.threads) return;
    this.threads = start.threads;
    if (start.threads === 1) pools.delete(this);
    this.#listener.ready?.(start);
  }
}

/** Two runs must fit in the module's memory, since the old one is kept until the new one is built. */
function memoryLimit({ isFromLink }: Partial<LabDocument>, { memoryMaximum }: SolverStart): number {
  const { deviceMemory = 4 } = navigator as { deviceMemory?: number };
  return Math.min((deviceMemory / 4) * GIB, (3 / 8) * memoryMaximum, isFromLink ? LINK_MEMORY : Infinity);
}
