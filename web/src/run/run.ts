import { type Edits, isEqual, type LabDocument, restarted, withChoices, withoutLast } from "../document";
import type { Arguments, CommandName, Engine, Reply } from "../engine/engine";
import type { CaseCheck, CaseInfo, Method } from "../engine/generated/types";
import { type Frame, messageOf, type ViewRequest } from "../engine/protocol";
import type { Pair } from "../geometry";
import type { ViewState } from "../link/state";
import { Diagnostics } from "./diagnostics";
import type { Events } from "./events";
import { Host } from "./host";
import { type Outcome, open, refusalOf } from "./opening";
import { documentSource, type Source } from "./source";
import { type Action, INITIAL, isPlaying, next, type Play, paceOf, type Request, restart, speedOf } from "./state";

/** One element's run, without its interface. It turns calls into the actions of `state.ts`, and those into events. */
export class Run {
  readonly #events = new EventTarget();
  readonly #host = new Host({
    ready: ({ threads, presets }) => this.#emit("ready", { threads, presets }),
    frame: (frame) => this.#show(frame),
    crashed: (message) => this.#crash(message),
    restored: () => this.#emit("presence", undefined),
    document: () => this.document,
    work: () => {
      const request = this.#state.opening?.request;
      return request && ((engine) => this.#open(engine, request));
    },
  });
  #state = INITIAL;
  #diagnostics: Diagnostics | undefined;

  /** The document that is open. */
  get document(): LabDocument | undefined {
    return this.#state.loaded?.document;
  }

  get info(): CaseInfo | undefined {
    return this.#state.loaded?.info;
  }

  get diagnostics(): Diagnostics | undefined {
    return this.#state.loaded && this.#diagnostics;
  }

  get playing(): boolean {
    return isPlaying(this.#state);
  }

  get loading(): boolean {
    return this.#state.opening !== undefined;
  }

  /** Whether a change to the document is on its way. */
  get isBusy(): boolean {
    return this.loading || this.#state.adding > 0;
  }

  get seen(): boolean {
    return this.#host.isSeen;
  }

  get ended(): boolean {
    return this.#state.motion.is === "ended";
  }

  /** Whether a single step has been asked for and is not shown yet. */
  get stepping(): boolean {
    return this.#state.motion.is === "stepping";
  }

  /** The time that the solver is running to at full speed, if it is. */
  get goal(): number | undefined {
    return paceOf(this.#state).until;
  }

  get speed(): number {
    return speedOf(this.#state);
  }

  get threads(): number {
    return this.#host.engine?.threads ?? 0;
  }

  /** The slider values that differ from the case's own, counting a change that is on its way. */
  get settings(): Edits["settings"] {
    return this.#wanted?.settings ?? new Map();
  }

  /** The drawn obstacles, counting a change that is on its way. */
  get obstacles(): Edits["obstacles"] {
    return this.#wanted?.obstacles ?? [];
  }

  /** The method, counting a change that is on its way. */
  get method(): Method | undefined {
    return this.#wanted?.method ?? this.info?.method;
  }

  /** How many times vortices are added or a body is dragged, by the case or by the user, counting a change that is on its way. */
  get additions(): number {
    const [{ loaded }, wanted] = [this.#state, this.#wanted];
    if (!loaded || !wanted) return 0;
    return loaded.ownAdditions + loaded.document.removed - wanted.removed + wanted.added.length;
  }

  on<K extends keyof Events>(type: K, listener: (detail: Events[K]) => void, signal?: AbortSignal): void {
    this.#events.addEventListener(type, (event) => listener((event as CustomEvent).detail), { signal });
  }

  /** Allows a worker to start. Until then, requests wait. */
  attach(): void {
    this.#host.setAttached(true);
  }

  /** Gives up the worker. The case opens afresh on the next `attach`. */
  detach(): void {
    this.#host.setAttached(false);
    this.#dispatch({ type: "detached" });
  }

  /** Out of sight a run neither opens a case nor steps, and soon gives up its worker. Later it continues. */
  setSeen(seen: boolean): void {
    if (seen === this.seen) return;
    this.#host.setSeen(seen);
    this.#emit("state", undefined);
    this.#emit("presence", undefined);
  }

  /** Opens a case. If that is refused, the present run continues. */
  open(source: Source, play: Play): void {
    this.#request({ cause: "open", source }, play);
  }

  /** Runs another text in place of the open case, with the same view. */
  replaceCase(document: LabDocument): void {
    this.#request({ cause: "text", source: documentSource(document), document }, true);
  }

  /** Goes back to a document that has been open before, at its own time. */
  restore(
    document: LabDocument,
    { play = false, allowLarge = true }: { play?: Play; allowLarge?: boolean } = {},
  ): void {
    this.#request({ cause: "restore", source: documentSource(document), document, allowLarge }, play);
  }

  /** Starts again with other edits. A run that had come to its end plays again. */
  restartWith(edits: Partial<Edits>): void {
    const wanted = this.#wanted;
    if (!wanted) return;
    // Another method may need far more memory than the one that has been accepted.
    const allowLarge = (edits.method ?? this.method) === this.info?.method;
    this.#edit(restarted(wanted, edits), this.ended, allowLarge);
  }

  /** Goes back to time 0, and removes the vortices that the user has added. */
  reset(): void {
    const { opening, failed } = this.#state;
    const [unread, wanted] = [opening?.request ?? failed, this.#wanted];
    if (unread && !unread.document) this.#request({ ...unread, rewinds: true }, false);
    else if (wanted) this.#edit(restarted(wanted, wanted.added.length > 0 ? { added: [] } : {}), false);
  }

  /** Goes back to time 0 of the same flow. */
  rewind(): void {
    if (this.#state.loaded) this.#request(restart(this.#state.loaded), false);
  }

  /** Adds vortices at the time on view, as `Simulation.addVortices` does. */
  async addVortices(vortices: Float64Array): Promise<void> {
    const { engine } = this.#host;
    // They were aimed at a picture that is about to go.
    if (this.loading || !engine) return;
    this.#dispatch({ type: "adding" });
    this.#emit("adding", undefined);
    const reply = await engine.call("addVortices", [...vortices]).catch((error) => {
      if (this.#host.engine === engine) this.reportProblem("Nothing was added", error);
    });
    const [addition, wanted] = [reply ? { time: reply.time, vortices: reply.vortices } : undefined, this.#wanted];
    // The solver cannot add to the past, and an edit that was made meanwhile does not have these vortices.
    if (addition && wanted && (reply?.isPast || wanted !== this.document))
      this.#edit({ ...wanted, added: [...wanted.added, addition] }, false);
    this.#dispatch({ type: "added", additions: addition && !reply?.isPast ? [addition] : [] });
  }

  /** Sends a body this far from where it was when the drag began. The run plays, or the body could not follow. */
  dragBody(body: number, shift: Pair): void {
    if (this.loading || this.ended) return;
    this.#host.engine?.send("dragBody", body, shift);
    if (!this.playing) this.play();
  }

  /** Ends a drag, which then enters the document as one change. */
  async releaseBody(): Promise<void> {
    const { engine } = this.#host;
    if (this.loading || !engine) return;
    this.#dispatch({ type: "adding" });
    this.#emit("adding", undefined);
    this.#dispatch({ type: "added", additions: await engine.call("releaseBody").catch(() => []) });
  }

  /** Starts again without the vortices or the drag that came last, be they the user's or the case's. */
  removeLastAddition(): void {
    const wanted = this.#wanted;
    if (!wanted || this.additions === 0) return;
    this.restartWith(wanted.added.length > 0 ? { added: withoutLast(wanted.added) } : { removed: wanted.removed + 1 });
  }

  /** Changes a part of the document that the running flow does not depend on. */
  amend(change: Partial<Pick<LabDocument, "draft" | "files">>): void {
    this.#dispatch({ type: "amend", change });
  }

  /** Replaces some choices of the view. One that is undefined goes back to the case's own. */
  changeView(choices: ViewState): void {
    const before = this.document?.view ?? {};
    const view = withChoices(before, choices);
    if (!isEqual(view, before)) this.#dispatch({ type: "amend", change: { view } });
  }

  setSpeed(speed: number): void {
    this.changeView({ speed: speed === Infinity ? "max" : speed === 1 ? undefined : speed });
  }

  /** Plays. At the end of a run it starts again, and after a failed download it tries again. */
  play(): void {
    this.#dispatch({ type: "play" });
  }

  pause(): void {
    this.#dispatch({ type: "pause" });
  }

  toggle(): void {
    if (this.playing) this.pause();
    else this.play();
  }

  step(): void {
    this.#dispatch({ type: "step" });
    this.#host.engine?.send("step");
  }

  /** Pauses on the stored state nearest to `time`. */
  seek(time: number): void {
    this.pause();
    this.#host.engine?.send("seek", time);
  }

  /** Pauses `count` stored states later, or earlier. */
  skip(count: number): void {
    this.pause();
    this.#host.engine?.send("skip", count);
  }

  /** Asks for the open case's linear stability. The run waits while it is computed. */
  analyse(): void {
    const { engine } = this.#host;
    engine?.call("stability").then(
      (stability) => this.#emit("analysed", stability),
      (error) => this.#host.engine === engine && this.#emit("analysed", { refusal: messageOf(error) }),
    );
  }

  /** Calls one of the worker's commands. The run waits meanwhile. */
  query<K extends CommandName>(name: K, ...values: Arguments<K>): Promise<Reply<K>> {
    return this.#host.start().call(name, ...values);
  }

  /** Tells whether the text of a case would start. */
  check(text: string, files: LabDocument["files"]): Promise<CaseCheck> {
    return this.#host.start().check({ text, files });
  }

  /** Shows a problem that is not the solver's. */
  reportProblem(heading: string, cause: unknown): void {
    this.#emit("problem", { heading, message: messageOf(cause), cause });
  }

  /** Adds a button to the problem that is shown. */
  offerRemedy(label: string, apply: () => void): void {
    this.#emit("remedy", { label, apply });
  }

  setViewRequest(viewRequest: ViewRequest): void {
    this.#host.engine?.send("setViewRequest", viewRequest);
  }

  /** Asks for the next frame. */
  acknowledge(): void {
    this.#host.engine?.send("acknowledge");
    this.#emit("drawn", undefined);
  }

  /** The open document, or the one that is on its way if that is of the same case. */
  get #wanted(): LabDocument | undefined {
    const pending = this.#state.opening?.request.document;
    return pending?.origin === this.document?.origin ? pending : this.document;
  }

  #emit<K extends keyof Events>(type: K, detail: Events[K]): void {
    this.#events.dispatchEvent(new CustomEvent(type, { detail }));
  }

  /** Makes a transition. `announce` tells listeners of its cause, before they hear of the new state. */
  #dispatch(action: Action, announce?: () => void): void {
    const [before, document, wasBusy] = [this.#state, this.document, this.isBusy];
    this.#state = next(before, action);
    announce?.();
    this.#host.setPace(paceOf(this.#state));
    if (action.type !== "frame" || this.#state.motion !== before.motion) this.#emit("state", undefined);
    if (this.document !== document || this.isBusy !== wasBusy) this.#emit("document", undefined);
    this.#host.serve();
  }

  #request(request: Request, play: Play): void {
    this.#dispatch({ type: "request", request, play });
  }

  #edit(document: LabDocument, play: boolean, allowLarge = true): void {
    const source = this.#state.loaded?.source;
    if (source) this.#request({ cause: "edit", source, document, allowLarge }, play);
  }

  async #open(engine: Engine, request: Request): Promise<void> {
    const isWanted = () => this.#host.engine === engine && this.#state.opening?.request === request;
    try {
      const outcome = await open(engine, request, isWanted);
      if (outcome?.type === "opened" && this.#host.engine === engine) this.#begin(request, outcome);
      if (outcome?.type !== "oversize" || !isWanted()) return;
      const runAnyway = () => this.#request({ ...request, document: outcome.document, allowLarge: true }, true);
      this.#dispatch({ type: "refused", mayRetry: false });
      this.#emit("oversize", { ...outcome, runAnyway });
    } catch (error) {
      const problem = isWanted() && (await refusalOf(engine, request, this.#state.loaded, error));
      if (!problem || !isWanted()) return;
      // An engine that never started is tried afresh for the next request.
      if (engine.threads === 0) this.#host.stop();
      this.#dispatch({ type: "refused", mayRetry: true });
      this.#emit("problem", problem);
    }
  }

  #begin(request: Request, opened: Outcome & { type: "opened" }): void {
    const { document, info, ownAdditions, catalogue, frame } = opened;
    const [diagnostics, restarted] = [new Diagnostics(catalogue), document.origin === this.document?.origin];
    const loaded = { document, source: request.source, info, ownAdditions };
    this.#diagnostics = diagnostics;
    this.#dispatch({ type: "opened", request, loaded, time: frame.time }, () => {
      const { cause } = request;
      this.#emit("opened", { ...opened, document: this.document ?? document, diagnostics, restarted, cause });
    });
    this.#show(frame);
    if (opened.viewFault) this.reportProblem("The saved view was left out", opened.viewFault);
  }

  #show(frame: Frame): void {
    const failure = this.ended ? undefined : frame.ending?.failure;
    this.#diagnostics?.take(frame);
    this.#dispatch({ type: "frame", frame });
    this.#emit("frame", frame);
    this.#emit("shown", frame);
    if (failure !== undefined)
      this.#emit("problem", { heading: "The run stopped", message: failure, isOfOpenCase: true });
  }

  #crash(message: string): void {
    this.#host.stop();
    this.#dispatch({ type: "crashed" });
    const advice = "The browser may be out of memory. Reset starts the solver again.";
    this.#emit("problem", { heading: "The solver crashed", message: `${message}\n${advice}` });
  }
}
