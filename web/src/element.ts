import type { Frame } from "./engine/protocol";
import { Run } from "./run/run";
import { presetSource, urlSource } from "./run/source";
import { Instrument, styleSheet } from "./ui/instrument";
import { describeSize } from "./ui/offer";

const runs = new WeakMap<Element, Run>();

/** The application's way to an element's run, which is no part of the element's public surface. */
export function runOf(element: Element): Run | undefined {
  return runs.get(element);
}

/** `<wake-lab>`: a simulation with its picture, controls and plots. See docs/page.md. */
export class WakeLab extends HTMLElement {
  static readonly observedAttributes = ["case", "src", "autoplay"];

  readonly #run = new Run();
  readonly #root = this.attachShadow({ mode: "open" });
  #instrument: Instrument | undefined;
  #announced: { step: number; added: number } | undefined;

  constructor() {
    super();
    runs.set(this, this.#run);
    this.#root.adoptedStyleSheets = [styleSheet];
    this.#run.on("opened", () => {
      this.#announced = undefined;
    });
    this.#run.on("frame", (frame) => this.#announce(frame));
    // Like a video's, it does not bubble: on `window` it would pass for an uncaught exception.
    const fail = (message: string) => this.dispatchEvent(new CustomEvent("error", { detail: { message } }));
    this.#run.on("problem", ({ message }) => fail(message));
    this.#run.on("oversize", (oversize) => fail(describeSize(oversize)));
  }

  /** Plays as soon as the case is open. At the end of a run, starts it again. */
  play(): void {
    this.#run.play();
  }

  pause(): void {
    this.#run.pause();
  }

  /** Goes back to time 0, and stays playing or paused. */
  reset(): void {
    this.#run.reset();
  }

  connectedCallback(): void {
    this.#instrument ??= new Instrument(this.#root, this.#run);
    this.#run.attach();
  }

  disconnectedCallback(): void {
    // An element that is only being moved is back by then, and keeps its run.
    queueMicrotask(() => {
      if (this.isConnected) return;
      this.#run.detach();
      this.#instrument?.dispose();
      this.#instrument = undefined;
    });
  }

  attributeChangedCallback(name: string, previous: string | null, value: string | null): void {
    if (value === previous) return;
    const [src, preset] = [this.getAttribute("src"), this.getAttribute("case")];
    if (name === "autoplay") {
      if (value !== null) this.play();
    } else if (src) {
      if (name === "src") this.#run.open(urlSource(src), this.hasAttribute("autoplay"));
    } else if (preset) {
      this.#run.open(presetSource(preset), this.hasAttribute("autoplay"));
    }
  }

  #announce({ time, step, added, ending }: Frame): void {
    // A frame may only redraw the same state, or belong to a run that the caller has already replaced.
    if ((step === this.#announced?.step && added === this.#announced.added) || this.#run.loading) return;
    this.#announced = { step, added };
    const init = { bubbles: true, composed: true, detail: { time, step, threads: this.#run.threads } };
    this.dispatchEvent(new CustomEvent("frame", init));
    if (ending && ending.failure === undefined) this.dispatchEvent(new CustomEvent("finish", init));
  }
}
