import type { Method, Preset } from "../engine/api";
import { Engine } from "../engine/engine";
import {
  type Analysis,
  type Frame,
  type Interest,
  type Moment,
  messageOf,
  type Opened,
  type Oversize,
  type Recipe,
} from "../engine/protocol";
import type { FitAnswer, SurveyOptions } from "../engine/wake";
import { AbsentFile, type Source } from "./source";
import { Timeline } from "./timeline";

interface Events {
  ready: { threads: number; presets: Preset[] };
  /** `restarted` tells the same case again, perhaps with other slider values or another method, from a new one. */
  opened: Opened & { source: Source; recipe: Recipe; restarted: boolean };
  /** Vortices are on their way to the solver. */
  adding: undefined;
  frame: Frame;
  /** An earlier moment is to be shown in place of the latest frame, or no longer. */
  review: { moment?: Moment };
  analysed: Analysis;
  /** `playing` or `loading` may have changed. */
  state: undefined;
  /** A case was not started because of its size. The present run goes on. */
  oversize: Oversize & { source: Source; recipe: Recipe };
  problem: { heading: string; message: string; cause?: unknown };
}

/** A case that is to be opened. */
interface Request {
  source: Source;
  /** Present once the case has been read: for a restart, or a large case that the user insists on. */
  recipe?: Recipe;
  /** Whether to start it even if it is large. */
  insist?: boolean;
  /** Whether to start playing once it is open. */
  play: boolean;
}

/** One element's run, without its looks: which case, whether it plays, and the worker that computes it. */
export class Run {
  readonly #events = new EventTarget();
  readonly #timeline = new Timeline(() => this.#review());
  #engine: Engine | undefined;
  #current: { source: Source; recipe: Recipe; method: Method } | undefined;
  /** Only the latest request matters: a dragged slider makes them faster than they can be served. */
  #request: Request | undefined;
  #serving: Engine | undefined;
  #attached = false;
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

  get ended(): boolean {
    return this.#ended;
  }

  /** Whether a single step has been asked for and is not shown yet. */
  get stepping(): boolean {
    return this.#stepping;
  }

  /** The earlier moment that is shown, if one is. */
  get reviewed(): Moment | undefined {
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

  /** Gives up the worker. The case opens afresh on the next `attach`. */
  detach(): void {
    this.#attached = false;
    this.#timeline.clear(1);
    this.#engine?.stop();
    this.#engine = undefined;
    const request = this.#request ?? this.#current;
    this.#request = request && { source: request.source, play: this.playing };
    this.#current = undefined;
  }

  /** If the case is refused, the present run goes on. */
  open(source: Source, play: boolean): void {
    this.#ask({ source, play });
  }

  /** Plays a case that was turned down as `oversize`. */
  insist(source: Source, recipe: Recipe): void {
    this.#ask({ source, recipe, insist: true, play: true });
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
    else this.#engine?.send({ type: "step" });
  }

  /** Pauses on the recorded moment nearest to `time`. */
  seek(time: number): void {
    this.pause();
    if (this.#isRecording) this.#engine?.send({ type: "seek", time });
    else this.#timeline.seek(time);
  }

  /** Pauses `count` recorded moments later, or earlier. */
  skip(count: number): void {
    this.pause();
    if (this.#isRecording) this.#engine?.send({ type: "skip", count });
    else this.#timeline.move(count);
  }

  /** Asks for the open case's linear stability. The run waits while it is computed. */
  analyse(): void {
    this.#engine?.send({ type: "analyse" });
  }

  /** Finds the vortices in a survey, one at a time. The run waits meanwhile. */
  async fit(file: File, options: SurveyOptions): Promise<FitAnswer> {
    this.#engine ??= this.#startEngine();
    const engine = this.#engine;
    await engine.ready;
    return engine.fit(file, options);
  }

  reset(): void {
    // A case that is being opened starts from the beginning anyway.
    if (this.#current && !this.#request) this.#ask({ ...this.#current, insist: true, play: false });
  }

  /** Starts again with other slider values, obstacles or method. A run that had come to its end plays again. */
  restartWith(change: Partial<Pick<Recipe, "settings" | "obstacles" | "method">>): void {
    if (!this.#current) return;
    const { source, method } = this.#current;
    const pending = this.#request?.source === source ? this.#request.recipe : undefined;
    const recipe = { ...(pending ?? this.#current.recipe), ...change };
    // Another method may need far more than the one that has been let in.
    this.#ask({ source, recipe, insist: (recipe.method ?? method) === method, play: this.#ended });
  }

  /** As `Simulation.addVortices`. They last until the run starts again. */
  addVortices(vortices: Float64Array): void {
    // They were aimed at a picture that is about to go.
    if (this.loading) return;
    this.#emit("adding", undefined);
    this.#engine?.send({ type: "add", vortices });
  }

  setSpeed(speed: number): void {
    this.#speed = speed;
    this.#setPlaying(this.#playing);
  }

  setInterest(interest: Interest): void {
    this.#engine?.send({ type: "interest", interest });
  }

  /** Asks for the next frame. */
  acknowledge(): void {
    this.#engine?.send({ type: "drawn" });
  }

  #emit<K extends keyof Events>(type: K, detail: Events[K]): void {
    this.#events.dispatchEvent(new CustomEvent(type, { detail }));
  }

  #setPlaying(playing: boolean): void {
    this.#playing = playing;
    const speed = playing ? this.#speed : 0;
    this.#timeline.replay(speed);
    this.#engine?.send({ type: "pace", speed: this.reviewed ? 0 : speed });
    this.#emit("state", undefined);
  }

  #review(): void {
    this.#emit("review", { moment: this.reviewed });
    // A replay that has caught up hands over to the solver.
    if (this.reviewed) this.#emit("state", undefined);
    else this.#setPlaying(this.#playing && !this.#ended);
  }

  #ask(request: Request): void {
    request.play ||= this.#request?.play === true;
    this.#request = request;
    this.#emit("state", undefined);
    this.#serve();
  }

  async #serve(): Promise<void> {
    if (!this.#attached || !this.#request) return;
    this.#engine ??= this.#startEngine();
    const engine = this.#engine;
    if (this.#serving === engine) return;
    this.#serving = engine;
    while (this.#request && this.#engine === engine) {
      const request: Request = this.#request;
      await this.#open(engine, request).catch((error) => this.#refuse(engine, request, error));
    }
    if (this.#serving === engine) this.#serving = undefined;
  }

  #startEngine(): Engine {
    const engine = new Engine({
      frame: (frame) => this.#show(frame),
      analysed: (analysis) => this.#emit("analysed", analysis),
      declined: (message) => this.#emit("problem", { heading: "Nothing was added", message }),
      crashed: (message) => this.#crash(message),
    });
    engine.ready.then(
      (presets) => this.#emit("ready", { threads: engine.threads, presets }),
      // The request that waits for it reports the cause.
      () => {},
    );
    return engine;
  }

  async #open(engine: Engine, request: Request): Promise<void> {
    const { source } = request;
    await engine.ready;
    const recipe: Recipe = request.recipe ?? {
      origin: await source.read(),
      attachments: new Map(),
      settings: new Map(),
      obstacles: [],
    };
    while (this.#request === request && this.#engine === engine) {
      const reply = await engine.open(recipe, request.insist === true);
      if (reply.type === "refused") throw new Error(reply.message);
      if (reply.type === "oversize") {
        if (this.#drop(engine, request)) this.#emit("oversize", { ...reply, source, recipe });
        return;
      }
      if (reply.type === "missing") {
        const excuse = (error: unknown) =>
          reply.optional && error instanceof AbsentFile ? undefined : Promise.reject(error);
        for (const path of reply.paths) recipe.attachments.set(path, await source.resolve(path).catch(excuse));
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
    this.#timeline.record(frame.moments);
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
    if (ending?.failure !== undefined) this.#emit("problem", { heading: "The run stopped", message: ending.failure });
  }

  #crash(message: string): void {
    this.#engine = this.#request = undefined;
    this.#ended = true;
    this.#setPlaying(false);
    const advice = "The browser may be out of memory. Reset starts the solver again.";
    this.#emit("problem", { heading: "The solver crashed", message: `${message}\n${advice}` });
  }
}
