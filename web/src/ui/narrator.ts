import { html, setText } from "../dom";
import type { Instant } from "../engine/protocol";
import { describeFlow } from "./description";

/** The description is renewed only this often, because it reads the whole field. */
const INTERVAL_MS = 1000;

/** Keeps the description of the picture, and speaks it when asked to. */
export class Narrator {
  readonly description = html("p", { id: "flow-description", hidden: "" });
  readonly speech = html("p", { class: "spoken", "aria-live": "polite" });
  #keys = "";
  #instant: Instant | undefined;
  #timer: number | undefined;

  setKeys(keys: string): void {
    this.#keys = keys;
  }

  show(instant: Instant): void {
    const isFirst = !this.#instant;
    this.#instant = instant;
    if (isFirst) this.#write();
    else this.#timer ??= setTimeout(() => this.#write(), INTERVAL_MS);
  }

  speak(preface = ""): void {
    if (this.#instant) setText(this.speech, `${preface}${describeFlow(this.#instant)}`);
  }

  #write(): void {
    this.#timer = undefined;
    if (this.#instant) setText(this.description, `${describeFlow(this.#instant)} ${this.#keys}`);
  }
}
