import type { LabDocument } from "../../document";
import { button, html, setText } from "../../dom";
import { Engine } from "../../engine/engine";
import type { ColumnError } from "../../engine/generated/types";
import { messageOf, type StudyProgress } from "../../engine/protocol";

const INVITATION = "Repeats the case at up to twice the resolution.";
const FINDING = "Bands show the estimated error, from runs at 1.4 and 2 times the resolution.";

/** The button that studies a case's convergence. The study has a worker of its own, so the run on show goes on. */
export class Accuracy {
  readonly element: HTMLElement;
  readonly #control = button({}, () => this.#toggle());
  readonly #status = html("span", { "aria-live": "polite" });
  readonly #progress = html("progress", { "aria-label": "Progress of this run" });
  readonly #changed: () => void;
  #document: LabDocument | undefined;
  #engine: Engine | undefined;
  #columns: ColumnError[] = [];

  constructor(changed: () => void) {
    this.#changed = changed;
    this.element = html("p", { class: "accuracy", hidden: "" }, this.#control, this.#status, this.#progress);
  }

  of(name: string): ColumnError | undefined {
    return this.#columns.find((column) => column.name === name);
  }

  /** Forgets any study, and offers one of this case, if there is one. */
  offer(document: LabDocument | undefined): void {
    [this.#document, this.#columns] = [document, []];
    this.element.hidden = !document;
    this.#rest(INVITATION);
  }

  #rest(status: string): void {
    this.#engine?.stop();
    this.#engine = undefined;
    this.#progress.hidden = true;
    setText(this.#control, this.#columns.length > 0 ? "Hide errors" : "Estimate errors");
    setText(this.#status, status);
  }

  #toggle(): void {
    if (this.#engine || this.#columns.length > 0) {
      this.offer(this.#document);
      this.#changed();
    } else if (this.#document) this.#study(this.#document);
  }

  async #study(document: LabDocument): Promise<void> {
    const show = ({ run, fraction }: StudyProgress) => {
      setText(this.#status, `Run ${run} of 3…`);
      [this.#progress.hidden, this.#progress.value] = [false, fraction];
    };
    const engine = new Engine({ progress: show, crashed: (message) => this.#rest(`No estimate: ${message}`) });
    this.#engine = engine;
    setText(this.#control, "Stop");
    show({ run: 1, fraction: 0 });
    const outcome = await engine.converge(document).catch(messageOf);
    if (this.#engine !== engine) return;
    if (typeof outcome === "string") return this.#rest(`No estimate: ${outcome}`);
    this.#columns = outcome;
    this.#rest(FINDING);
    this.#changed();
  }
}
