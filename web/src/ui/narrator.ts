import { html, setText } from "../dom";
import type { Moment } from "../engine/protocol";
import { describeFlow } from "./description";

/** Describing a frame reads all of it. */
const INTERVAL_MS = 1000;

/** Keeps the description of the picture, and speaks it when asked to. */
export class Narrator {
  readonly description = html("p", { id: "flow-description", hidden: "" });
  readonly speech = html("p", { class: "spoken", "aria-live": "polite" });
  #keys = "";
  #moment: Moment | undefined;
  #timer: number | undefined;

  setKeys(keys: string): void {
    this.#keys = keys;
  }

  show(moment: Moment): void {
    const isFirst = !this.#moment;
    this.#moment = moment;
    if (isFirst) this.#write();
    else this.#timer ??= setTimeout(() => this.#write(), INTERVAL_MS);
  }

  speak(preface = ""): void {
    if (this.#moment) setText(this.speech, `${preface}${describeFlow(this.#moment)}`);
  }

  #write(): void {
    this.#timer = undefined;
    if (this.#moment) setText(this.description, `${describeFlow(this.#moment)} ${this.#keys}`);
  }
}
