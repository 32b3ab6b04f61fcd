import { type Arguments, type CommandName, Engine, type Reply } from "../engine/engine";
import type { Method } from "../engine/generated/types";
import {
  type Addition,
  type Frame,
  type Instant,
  messageOf,
  type Recipe,
  type Suspension,
  type ViewRequest,
} from "../engine/protocol";
import type { Events } from "./events";
import { AbsentFile, type Source } from "./source";
import { Timeline } from "./timeline";

/** A run that is out of sight for this long gives up its worker. */
const SUSPEND_AFTER_MS = 3000;

/** A case that is to be opened. */
interface Request {
  source: Source;
  /** The case, if it has been read already: for a restart, or a large case that the user starts anyway. */
  recipe?: Recipe;
  /** Whether to start it even if it is large. */
  allowLarge?: boolean;
  /** Whether to resume from a checkpoint. Otherwise its case starts at time 0. */
  resume?: boolean;
  /** Whether to start playing once it is open. */
  play: boolean;
}

/** One element's run, without its interface: which case, whether it plays, and the worker that computes it. */
export class Run {
  readonly #events = new EventTarget();
  readonly #timeline = new Timeline(() => this.#review());
  #engine: Engine | undefined;
  #current: { source: Source; recipe: Recipe; method: Method } | undefined;
  /** Only the latest request matters: a dragged slider makes them faster than they can be served. */
  #request: Request | undefined;
  #serving: Engine | undefined;
  #attached = false;
  #seen = false;
  #suspendTimer: number | undefined;
  /** The saved run, from when its worker is given up until a new one has taken over. */
  #suspension: Suspension | undefined;
  #playing = false;
  #ended = false;
  #stepping = false;
  /** A recording stays packed in the worker, which then stands in for the timeline. */
  #isRecording = false;
  #speed = 1;

  get playing(): boolean {
    return this.#playing || this.#request?.play === true;
  }

  get loading(): boolean {
    return this.#request !== undefined;
  }

  get seen(): boolean {
    return this.#seen;
  }

  /** What is running. */
  get current(): { source: Source; recipe: Recipe } | undefined {
    return this.#current;
  }

  get ended(): boolean {
    return this.#ended;
  }

  /** Whether a single step has been asked for and is not shown yet. */
  get stepping(): boolean {
    return this.#stepping;
  }

  /** The earlier instant that is shown, if one is. */
  get reviewed(): Instant | undefined {
    return this.#timeline.shown;
  }

  get speed(): number {
    return this.#speed;
  }

  get threads(): number {
    return this.#engine?.threads ?? 0;
  }

  /** The slider values that differ from the case's own, counting a change that is on its way. */
  get settings(): ReadonlyMap<string, number> {
    return (this.#request?.recipe ?? this.#current?.recipe)?.settings ?? new Map();
  }

  /** The drawn obstacles, counting a change that is on its way. */
  get obstacles(): Recipe["obstacles"] {
    return (this.#request?.recipe ?? this.#current?.recipe)?.obstacles ?? [];
  }

  /** The method, counting a change that is on its way. */
  get method(): Method | undefined {
    return this.#request?.recipe?.method ?? this.#current?.method;
  }

  on<K extends keyof Events>(type: K, listener: (detail: Events[K]) => void, signal?: AbortSignal): void {
    this.#events.addEventListener(type, (event) => listener((event as CustomEvent).detail), { signal });
  }

  /** Allows a worker to start. Until then, requests wait. */
  attach(): void {
    this.#attached = true;
    this.#serve();
  }

  /** Out of sight a run neither opens a case nor steps, and soon gives up its worker. Later it continues. */
  setSeen(seen: boolean): void {
    if (seen === this.#seen) return;
    this.#seen = seen;
    this.#scheduleSuspension();
    this.#setPlaying(this.#playing);
    this.#emit("presence", undefined);
    this.#serve();
  }

  /** Gives up the worker. The case opens afresh on the next `attach`. */
  detach(): void {
    this.#attached = false;
    this.#timeline.clear(1);
    this.#engine?.stop();
    this.#engine = this.#suspension = undefined;
    const request = this.#request ?? this.#current;
    this.#request = request && { source: request.source, resume: true, play: this.playing };
    this.#current = undefined;
  }

  /** Opens a case. If that is refused, the present run continues. */
  open(source: Source, play: boolean): void {
    this.#order({ source, resume: true, play });
  }

  /** Plays a case that was turned down as `oversize`. */
  openAnyway(source: Source, recipe: Recipe): void {
    this.#order({ source, recipe, allowLarge: true, resume: true, play: true });
  }

  /** Starts something that has run before, with the vortices that were added to it. */
  rerun({ source, recipe }: { source: Source; recipe: Recipe }): void {
    const resume = source !== this.#current?.source;
    this.#order({ source, recipe, allowLarge: true, resume, play: this.#ended });
  }

  play(): void {
    if (this.#ended && !this.#request && !this.reviewed) this.reset();
    this.#setPlaying(true);
  }

  pause(): void {
    if (this.#request) this.#request.play = false;
    this.#setPlaying(false);
  }

  toggle(): void {
    if (this.playing) this.pause();
    else this.play();
  }

  step(): void {
    this.#stepping = !this.reviewed && !this.#ended;
    this.pause();
    if (this.reviewed) this.#timeline.move(1);
    else this.#engine?.send("step");
  }

  /** Pauses on the recorded instant nearest to `time`. */
  seek(time: number): void {
    this.pause();
    if (this.#isRecording) this.#engine?.send("seek", time);
    else this.#timeline.seek(time);
  }

  /** Pauses `count` recorded instants later, or earlier. */
  skip(count: number): void {
    this.pause();
    if (this.#isRecording) this.#engine?.send("skip", count);
    else this.#timeline.move(count);
  }

  /** Asks for the open case's linear stability. The run waits while it is computed. */
  analyse(): void {
    const engine = this.#engine;
    engine?.call("stability").then(
      (stability) => this.#emit("analysed", stability),
      (error) => this.#engine === engine && this.#emit("analysed", { refusal: messageOf(error) }),
    );
  }

  /** Calls one of the worker's commands. The run waits meanwhile. */
  query<K extends CommandName>(name: K, ...values: Arguments<K>): Promise<Reply<K>> {
    this.#engine ??= this.#startEngine();
    return this.#engine.call(name, ...values);
  }

  /** Shows a problem that is not the solver's. */
  reportProblem(heading: string, cause: unknown): void {
    this.#emit("problem", { heading, message: messageOf(cause), cause });
  }

  reset(): void {
    // A case that is being opened starts from the beginning anyway.
    if (!this.#current || this.#request) return;
    const { source, recipe } = this.#current;
    this.#order({ source, recipe: { ...recipe, added: undefined }, allowLarge: true, play: false });
  }

  /** Starts again with other slider values, obstacles or method. A run that had come to its end plays again. */
  restartWith(change: Partial<Pick<Recipe, "settings" | "obstacles" | "method">>): void {
    if (!this.#current) return;
    const { source, method } = this.#current;
    const pending = this.#request?.source === source ? this.#request.recipe : undefined;
    const recipe = { ...(pending ?? this.#current.recipe), ...change, added: undefined };
    // Another method may need far more memory than the one that has been accepted.
    this.#order({ source, recipe, allowLarge: (recipe.method ?? method) === method, play: this.#ended });
  }

  /** Adds vortices as `Simulation.addVortices` does. They last until the run starts again. */
  addVortices(vortices: Float64Array): void {
    // They were aimed at a picture that is about to go.
    if (this.loading) return;
    this.#emit("adding", undefined);
    const engine = this.#engine;
    engine?.call("addVortices", vortices).then(
      (addition) => this.#note(addition),
      (error) => this.#engine === engine && this.reportProblem("Nothing was added", error),
    );
  }

  setSpeed(speed: number): void {
    this.#speed = speed;
    this.#setPlaying(this.#playing);
  }

  setViewRequest(viewRequest: ViewRequest): void {
    this.#engine?.send("setViewRequest", viewRequest);
  }

  /** Asks for the next frame. */
  acknowledge(): void {
    this.#engine?.send("acknowledge");
    this.#emit("drawn", undefined);
  }

  #emit<K extends keyof Events>(type: K, detail: Events[K]): void {
    this.#events.dispatchEvent(new CustomEvent(type, { detail }));
  }

  #setPlaying(playing: boolean): void {
    this.#playing = playing;
    const speed = playing && this.#seen ? this.#speed : 0;
    this.#timeline.replay(speed);
    this.#engine?.send("setSpeed", this.reviewed ? 0 : speed);
    this.#emit("state", undefined);
  }

  #review(): void {
    this.#emit("review", { instant: this.reviewed });
    // A replay that has caught up hands over to the solver.
    if (this.reviewed) this.#emit("state", undefined);
    else this.#setPlaying(this.#playing && !this.#ended);
  }

  #order(request: Request): void {
    request.play ||= this.#request?.play === true;
    this.#request = request;
    this.#emit("state", undefined);
    this.#serve();
  }

  async #serve(): Promise<void> {
    if (!this.#attached || !this.#seen || !(this.#request || this.#suspension)) return;
    this.#engine ??= this.#startEngine();
    const engine = this.#engine;
    if (this.#serving === engine) return;
    this.#serving = engine;
    // The saved run is restored even if another case is waiting, since that case may be refused.
    if (this.#suspension)
      await this.#restore(engine).catch((error) => this.#engine === engine && this.#crash(messageOf(error)));
    while (this.#request && this.#engine === engine) {
      const request: Request = this.#request;
      await this.#open(engine, request).catch((error) => this.#refuse(engine, request, error));
    }
    if (this.#serving === engine) this.#serving = undefined;
  }

  #scheduleSuspension(): void {
    clearTimeout(this.#suspendTimer);
    const timer: number | undefined = this.#seen
      ? undefined
      : setTimeout(() => this.#suspend(() => this.#suspendTimer === timer), SUSPEND_AFTER_MS);
    this.#suspendTimer = timer;
  }

  async #suspend(isStillDue: () => boolean): Promise<void> {
    const engine = this.#engine;
    if (!engine) return;
    if (this.#serving === engine) return this.#scheduleSuspension();
    // A worker that cannot save its state is kept.
    const suspension = await engine.call("suspend").catch(() => undefined);
    if (!suspension || !isStillDue() || this.#engine !== engine) return;
    engine.stop();
    [this.#engine, this.#suspension] = [undefined, this.#current && suspension];
  }

  async #restore(engine: Engine): Promise<void> {
    const [recipe, suspension] = [this.#current?.recipe, this.#suspension];
    if (recipe) await engine.open({ recipe, allowLarge: true, resume: false, suspension });
    this.#suspension = undefined;
    this.#setPlaying(this.#playing);
    this.#emit("presence", undefined);
  }

  #note(addition: Addition): void {
    if (!this.#current) return;
    const { recipe } = this.#current;
    this.#current = { ...this.#current, recipe: { ...recipe, added: [...(recipe.added ?? []), addition] } };
    this.#emit("added", this.#current);
  }

  #startEngine(): Engine {
    return new Engine({
      ready: ({ threads, presets }) => this.#emit("ready", { threads, presets }),
      frame: (frame) => this.#show(frame),
      crashed: (message) => this.#crash(message),
    });
  }

  async #open(engine: Engine, request: Request): Promise<void> {
    const { source } = request;
    // The gallery needs the solver's presets even if this case cannot be read.
    const startAndThrow = (error: unknown) => engine.start().then(() => Promise.reject(error));
    const recipe: Recipe = request.recipe ?? {
      ...(await source.read().catch(startAndThrow)),
      attachments: new Map(),
      settings: new Map(),
      obstacles: [],
    };
    await engine.start(recipe);
    while (this.#request === request && this.#engine === engine) {
      const reply = await engine.open({
        recipe,
        allowLarge: request.allowLarge === true,
        resume: request.resume === true,
      });
      if (reply.type === "oversize") {
        if (this.#drop(engine, request)) this.#emit("oversize", { ...reply, source, recipe });
        return;
      }
      if (reply.type === "missing") {
        const unlessOptional = (error: unknown) =>
          reply.optional && error instanceof AbsentFile ? undefined : Promise.reject(error);
        for (const path of reply.paths) recipe.attachments.set(path, await source.resolve(path).catch(unlessOptional));
        continue;
      }
      const restarted = source === this.#current?.source;
      this.#current = { source, recipe, method: reply.info.method };
      this.#ended = false;
      this.#isRecording = reply.info.recording !== undefined;
      this.#timeline.clear(reply.info.end);
      if (this.#request === request) {
        this.#request = undefined;
        this.#playing ||= request.play;
      }
      this.#emit("opened", { ...reply, source, recipe, restarted });
      this.#setPlaying(this.#playing);
      this.#show(reply.frame);
      return;
    }
  }

  /** Gives a request up, and tells whether it was still wanted. */
  #drop(engine: Engine, request: Request): boolean {
    if (this.#engine !== engine || this.#request !== request) return false;
    // An engine that never started is tried afresh for the next request.
    if (engine.threads === 0) this.#engine = undefined;
    this.#request = undefined;
    this.#setPlaying(this.#playing && this.#current !== undefined && !this.#ended);
    return true;
  }

  #refuse(engine: Engine, request: Request, cause: unknown): void {
    if (!this.#drop(engine, request)) return;
    this.#emit("problem", { heading: this.#refusalOf(request), message: messageOf(cause), cause });
  }

  #refusalOf({ source, recipe }: Request): string {
    if (recipe?.method && recipe.method !== this.#current?.method) return "That method cannot run this case";
    const drawn = this.#current?.source === source ? this.#current.recipe.obstacles.length : 0;
    if (recipe && recipe.obstacles.length > drawn) return "That obstacle cannot be used";
    return recipe?.settings.size ? "Those values cannot be run" : `Could not open ${source.label}`;
  }

  #show(frame: Frame): void {
    this.#stepping = false;
    this.#timeline.record(frame.instants);
    // A recording can be wound back from its end.
    if (this.#ended && !frame.ending) {
      this.#ended = false;
      this.#emit("state", undefined);
    }
    const ending = this.#ended ? undefined : frame.ending;
    if (ending) {
      this.#ended = true;
      // What waits to be opened inherits the wish to play.
      if (!this.#request) this.#setPlaying(false);
    }
    this.#emit("frame", frame);
    this.#emit("shown", frame);
    if (ending?.failure !== undefined) this.#emit("problem", { heading: "The run stopped", message: ending.failure });
  }

  #crash(message: string): void {
    this.#engine?.stop();
    this.#engine = this.#request = this.#suspension = undefined;
    this.#ended = true;
    this.#setPlaying(false);
    const advice = "The browser may be out of memory. Reset starts the solver again.";
    this.#emit("problem", { heading: "The solver crashed", message: `${message}\n${advice}` });
  }
}
