import { html, setText } from "../dom";
import type { WakeLab } from "../element/wake-lab";
import { messageOf } from "../engine/protocol";
import { formatNumber } from "../format";
import { readAnswer } from "./answer";
import { AnswerBox } from "./answer-box";
import { hintFor, type Mistake, relativeError } from "./marking";
import { columnOf, isPerCent, measure } from "./measure";

/** A prediction within this fraction of the answer is right, unless the exercise says otherwise. */
const CLOSE = 0.1;
const RUN = "Run and measure";

/** An exercise asks for a number, runs its embed to the end, and marks the number. docs/lessons.md gives its markup. */
export class Exercise {
  readonly #section: HTMLElement;
  readonly #explanation: HTMLDetailsElement;
  readonly #recipe: string;
  readonly #box: AnswerBox;
  readonly #verdict = html("div", { class: "verdict", role: "status" });
  #lab: WakeLab;
  /** What the last run measured, if it was of the question's own flow. */
  #measured: number | undefined;

  constructor(section: HTMLElement, number: number) {
    const [lab, explanation] = [section.querySelector("wake-lab"), section.querySelector("details")];
    if (!lab || !explanation) throw new Error(`Exercise ${number} lacks its embed or its explanation.`);
    const { measure: recipe = "", symbol = "" } = section.dataset;
    [this.#section, this.#lab, this.#explanation, this.#recipe] = [section, lab, explanation, recipe];
    this.#box = new AnswerBox(`reading-${number}`, symbol, isPerCent(recipe), () => this.#submit());
    this.#keep(undefined);
    lab.before(this.#box.element, this.#verdict);

    this.#box.element.addEventListener("input", () => this.#isWaiting || this.#say("none"));
    section.addEventListener("finish", () => this.#finish());
    const fail = () => this.#isWaiting && this.#say("notice", `Nothing was measured. Press “${RUN}” to try again.`);
    section.addEventListener("error", fail, { capture: true });
  }

  get #isWaiting(): boolean {
    return this.#verdict.classList.contains("waiting");
  }

  #submit(): void {
    const prediction = this.#box.read();
    if (prediction === undefined) return;
    if (!this.#lab.matches(":defined")) this.#say("notice", "The simulator could not be loaded. Reload the page.");
    else if (this.#measured === undefined || this.#lab.edited) this.#run();
    // The same flow would give the same measurement.
    else this.#mark(prediction, this.#measured);
  }

  #run(): void {
    // `reset()` would keep a moved slider or a drawn obstacle, but a copy opens the case as the lesson gives it.
    if (this.#lab.edited) {
      const original = this.#lab.cloneNode(true) as WakeLab;
      this.#lab.replaceWith(original);
      this.#lab = original;
    }
    this.#keep(undefined);
    this.#lab.scrollIntoView({ block: "nearest" });
    this.#say("waiting", "Your prediction will be marked when the run ends.");
    this.#lab.play();
  }

  #finish(): void {
    try {
      if (this.#lab.edited)
        throw new Error(`You have changed the flow, so nothing was marked. “${RUN}” runs the question's own flow.`);
      const measured = measure(this.#recipe, this.#lab.history);
      this.#keep(measured);
      const prediction = this.#box.isEmpty ? undefined : this.#box.read();
      if (prediction === undefined) this.#say("none");
      else this.#mark(prediction, measured);
    } catch (error) {
      this.#keep(undefined);
      this.#say("notice", messageOf(error));
    }
  }

  #keep(measured: number | undefined): void {
    this.#measured = measured;
    setText(this.#box.button, measured === undefined ? RUN : "Check");
  }

  #mark(prediction: number, measured: number): void {
    const { symbol, answer, close: band } = this.#section.dataset;
    const right = answer ? readAnswer(answer, isPerCent(this.#recipe)).value : measured;
    const close = Number(band ?? CLOSE);
    const agrees = relativeError(prediction, right) <= close;
    const result = `The solver measured ${symbol} = ${this.#box.format(measured)}.`;
    const within = `${agrees ? "" : "not "}within ${formatNumber(100 * close)}% of ${answer ? "the theory" : "that"}`;
    const comparison = `${result} Your ${this.#box.format(prediction, 4)} is ${within}.`;

    // Until now its plot would have given the answer away.
    const column = columnOf(this.#recipe);
    if (column !== "time" && column !== "step") this.#lab.setAttribute("plots", column);
    this.#explanation.open = true;
    if (agrees) this.#say("agrees", `${comparison} Well predicted.`);
    else this.#say("differs", comparison, hintFor(prediction, this.#mistakes(), close) ?? ["See below why."]);
  }

  /** Each item of the list has the mistake's values as code, and the rest of it is the hint. */
  #mistakes(): Mistake<Node[]>[] {
    return [...this.#section.querySelectorAll(".mistakes li")].flatMap((item) => {
      const copy = item.cloneNode(true) as Element;
      const values = [...copy.querySelectorAll("code")];
      for (const code of values) code.remove();
      const read = (code: Element) => readAnswer(code.textContent, isPerCent(this.#recipe)).value;
      return values.map((code) => ({ value: read(code), hint: [...copy.childNodes] }));
    });
  }

  #say(kind: "none" | "waiting" | "notice" | "agrees" | "differs", text?: string, hint?: (Node | string)[]): void {
    this.#verdict.className = `verdict ${kind}`;
    this.#verdict.replaceChildren(text ?? "", ...(hint ? [html("div", { class: "hint" }, ...hint)] : []));
    // A student who has read on is not called back.
    const { top, bottom } = this.#section.getBoundingClientRect();
    if (text && top < innerHeight && bottom > 0) this.#verdict.scrollIntoView({ block: "nearest" });
  }
}
