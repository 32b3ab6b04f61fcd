import { isEdited } from "../document";
import type { Frame } from "../engine/protocol";
import { Run } from "../run/run";
import { Instrument, styleSheet } from "../ui/instrument";
import { describeSize } from "../ui/offer";
import { prefersReducedMotion, Theme } from "../ui/theme";
import { OPTION_ATTRIBUTES, optionsOf, SOURCE_ATTRIBUTES, sourceOf } from "./attributes";
import { type Parts, partsOf } from "./parts";

/** An element this near the window counts as seen, so that it is ready when it gets there. */
const MARGIN = "120px";

/** The `detail` of `frame` and `finish` events. */
export interface FrameDetail {
  time: number;
  step: number;
  threads: number;
}

declare global {
  interface HTMLElementTagNameMap {
    "wake-lab": WakeLab;
  }
}

/** `<wake-lab>`: a simulation with its picture, controls and plots. */
export class WakeLab extends HTMLElement {
  static readonly observedAttributes = [...SOURCE_ATTRIBUTES, ...OPTION_ATTRIBUTES, "autoplay", "theme", "loading"];

  readonly #run = new Run();
  readonly #parts: Parts = { run: this.#run, theme: new Theme() };
  readonly #root = this.attachShadow({ mode: "open" });
  readonly #visibility = new IntersectionObserver((entries) => this.#see(entries), { rootMargin: MARGIN });
  #announced: { step: number; added: number } | undefined;
  #sourceKey: string | undefined;
  #isInView = false;
  /** What a script has asked for and is not over yet. The element does that even out of view. */
  #errand: "play" | "reset" | undefined;

  constructor() {
    super();
    partsOf.set(this, this.#parts);
    this.#root.adoptedStyleSheets = [styleSheet];
    this.#run.on("opened", () => {
      this.#announced = undefined;
    });
    this.#run.on("state", () => this.#endErrand());
    this.#run.on("shown", (frame) => this.#announce(frame));
    // Like a video's, the error event does not bubble: on `window` it would pass for an uncaught exception.
    const fail = (message: string) => this.dispatchEvent(new CustomEvent("error", { detail: { message } }));
    this.#run.on("problem", ({ message }) => fail(message));
    this.#run.on("oversize", (oversize) => fail(describeSize(oversize)));
    // The parser adds an inline case after the element itself.
    new MutationObserver(() => this.#open()).observe(this, { childList: true, characterData: true, subtree: true });
  }

  /** The diagnostics of the run so far, by the columns of `diagnostics.csv`. A gap is NaN. */
  get history(): Record<string, number[]> {
    return this.#run.diagnostics?.byColumn() ?? {};
  }

  /** Whether the user has changed the flow, by a slider, another method, an added vortex or an obstacle. */
  get edited(): boolean {
    return this.#run.document !== undefined && isEdited(this.#run.document);
  }

  /** Plays as soon as the case is open. At the end of a run, starts it again. */
  play(): void {
    this.#run.play();
    this.#errand = "play";
    this.#updateVisibility();
  }

  pause(): void {
    this.#run.pause();
  }

  /** Goes back to time 0, and stays playing or paused. */
  reset(): void {
    this.#run.reset();
    if (this.#run.loading) this.#errand ??= "reset";
    this.#updateVisibility();
  }

  connectedCallback(): void {
    this.#parts.instrument ??= new Instrument(this.#root, this.#run, this.#parts.theme);
    this.#configure();
    this.#open();
    this.#visibility.observe(this);
    this.#run.attach();
  }

  disconnectedCallback(): void {
    // An element that is only being moved is back by then, and keeps its run.
    queueMicrotask(() => {
      if (this.isConnected) return;
      this.#visibility.disconnect();
      [this.#isInView, this.#errand] = [false, undefined];
      this.#updateVisibility();
      this.#run.detach();
      this.#parts.instrument?.dispose();
      this.#parts.instrument = undefined;
    });
  }

  attributeChangedCallback(name: string, previous: string | null, value: string | null): void {
    if (value === previous) return;
    if (SOURCE_ATTRIBUTES.includes(name)) this.#open();
    else if (OPTION_ATTRIBUTES.includes(name)) this.#configure();
    else if (name === "theme") this.#parts.theme.choose(value?.toLowerCase());
    else if (name === "loading") this.#updateVisibility();
    else if (this.#autoplays) this.#run.play();
  }

  get #autoplays(): boolean {
    return this.hasAttribute("autoplay") && !prefersReducedMotion.matches;
  }

  #open(): void {
    const wanted = sourceOf(this);
    if (wanted && wanted.key !== this.#sourceKey) this.#run.open(wanted.source, this.#autoplays);
    this.#sourceKey = wanted?.key;
  }

  #configure(): void {
    const { options, faults } = optionsOf(this);
    this.#parts.instrument?.configure(options, faults);
  }

  #see(entries: IntersectionObserverEntry[]): void {
    this.#isInView = entries.at(-1)?.isIntersecting ?? false;
    this.#updateVisibility();
  }

  #endErrand(): void {
    const { loading, playing } = this.#run;
    if (!this.#errand || loading || (this.#errand === "play" && playing)) return;
    this.#errand = undefined;
    this.#updateVisibility();
  }

  #updateVisibility(): void {
    this.#run.setSeen(this.#isInView || this.#errand !== undefined || this.getAttribute("loading") === "eager");
  }

  #announce({ time, step, added, ending, isReplay }: Frame): void {
    // A frame may only redraw the same state, or belong to a run that the caller has already replaced.
    const isSame = step === this.#announced?.step && added === this.#announced.added;
    if (isSame || isReplay || this.#run.loading) return;
    this.#announced = { step, added };
    const detail: FrameDetail = { time, step, threads: this.#run.threads };
    const init = { bubbles: true, composed: true, detail };
    this.dispatchEvent(new CustomEvent("frame", init));
    if (ending && ending.failure === undefined) this.dispatchEvent(new CustomEvent("finish", init));
  }
}
