import { isEqual, type LabDocument } from "../document";
import { Engine, type EngineListener } from "../engine/engine";
import { messageOf, type Pace, type Suspension } from "../engine/protocol";

/** A run that is out of sight for this long gives up its worker. */
const SUSPEND_AFTER_MS = 3000;

export interface HostClient extends EngineListener {
  /** The document that is open. */
  document(): LabDocument | undefined;
  /** The work that waits for the worker, if there is any. It must not reject. */
  work(): ((engine: Engine) => Promise<void>) | undefined;
  /** A new worker has taken over the run. */
  restored(): void;
}

/** Keeps a worker for a run while that is in sight. Out of sight the run rests, and soon is kept only as a checkpoint. */
export class Host {
  readonly #client: HostClient;
  #engine: Engine | undefined;
  /** The engine that is opening or restoring a run. */
  #busy: Engine | undefined;
  #suspension: Suspension | undefined;
  #timer: number | undefined;
  #pace: Pace = { speed: 0 };
  #isAttached = false;
  #isSeen = false;

  constructor(client: HostClient) {
    this.#client = client;
  }

  /** The engine, if one has been started. */
  get engine(): Engine | undefined {
    return this.#engine;
  }

  get isSeen(): boolean {
    return this.#isSeen;
  }

  start(): Engine {
    this.#engine ??= new Engine(this.#client);
    return this.#engine;
  }

  /** Gives up the worker and its run. */
  stop(): void {
    this.#engine?.stop();
    this.#engine = this.#suspension = undefined;
  }

  setAttached(isAttached: boolean): void {
    this.#isAttached = isAttached;
    if (isAttached) this.serve();
    else this.stop();
  }

  setSeen(isSeen: boolean): void {
    this.#isSeen = isSeen;
    this.#scheduleSuspension();
    this.#sendPace();
    this.serve();
  }

  setPace(pace: Pace): void {
    const isSame = pace.speed === this.#pace.speed && isEqual(pace, this.#pace);
    this.#pace = pace;
    if (!isSame) this.#sendPace();
  }

  /** Does the client's work, unless that is being done already or has to wait. */
  async serve(): Promise<void> {
    if (!this.#isAttached || !this.#isSeen || !(this.#client.work() || this.#suspension)) return;
    const engine = this.start();
    if (this.#busy === engine) return;
    this.#busy = engine;
    // The saved run is restored even if another case is waiting, since that case may be refused.
    if (this.#suspension)
      await this.#restore(engine).catch((error) => this.#engine === engine && this.#client.crashed(messageOf(error)));
    for (let work = this.#client.work(); work && this.#engine === engine; work = this.#client.work())
      await work(engine);
    if (this.#busy === engine) this.#busy = undefined;
  }

  #sendPace(): void {
    this.#engine?.send("setPace", this.#isSeen ? this.#pace : { speed: 0 });
  }

  #scheduleSuspension(): void {
    clearTimeout(this.#timer);
    const timer: number | undefined = this.#isSeen
      ? undefined
      : setTimeout(() => this.#suspend(() => this.#timer === timer), SUSPEND_AFTER_MS);
    this.#timer = timer;
  }

  async #suspend(isStillDue: () => boolean): Promise<void> {
    const engine = this.#engine;
    if (!engine) return;
    if (this.#busy === engine) return this.#scheduleSuspension();
    // A worker that cannot save its state is kept.
    const suspension = await engine.call("suspend").catch(() => undefined);
    if (!suspension || !isStillDue() || this.#engine !== engine) return;
    this.stop();
    this.#suspension = this.#client.document() && suspension;
  }

  async #restore(engine: Engine): Promise<void> {
    const document = this.#client.document();
    if (document) await engine.open({ document, allowLarge: true, suspension: this.#suspension });
    this.#suspension = undefined;
    this.#sendPace();
    this.#client.restored();
  }
}
