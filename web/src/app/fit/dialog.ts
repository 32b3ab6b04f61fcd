import { button, find, html, setText } from "../../dom";
import type { FitAnswer, Fitted, Refusal, SurveyOptions } from "../../engine/generated/types";
import { messageOf } from "../../engine/protocol";
import type { Run } from "../../run/run";
import { checkSize } from "../../run/source";
import { HeatMap } from "../../ui/heat-map";
import { withCode } from "../../ui/messages";
import type { Theme } from "../../ui/theme";
import { dialogOf } from "../dialog";
import { OptionsForm } from "./options-form";
import { heatMapOf, vortexReport, whatWasRead } from "./report";

/** More choices than this are typed, not picked. */
const MOST_CHOICES = 40;

/** The vortices in a survey: how to read it, what was found, and ways to run it. */
export class FitDialog {
  readonly #run: Run;
  readonly #theme: Theme;
  readonly #start: (files: File[]) => void;

  readonly #form = new OptionsForm(() => this.#fit());
  readonly #picture: HeatMap;
  readonly #question = html("div", { class: "question", role: "alert" });
  readonly #result = html("div");
  readonly #actions = html("footer");
  readonly #element = dialogOf("fit", "", this.#question, this.#form.element, this.#result);
  #file: File | undefined;
  /** The lifetime of the charts on view. */
  #charts = new AbortController();
  /** Counts the fits that are asked for. Only the latest is shown. */
  #asked = 0;
  #queue: Promise<unknown> = Promise.resolve();

  /** `start` runs a case with its files. */
  constructor(run: Run, theme: Theme, start: (files: File[]) => void) {
    this.#picture = new HeatMap("Vorticity of the survey, with the fitted cores", theme);
    [this.#run, this.#theme, this.#start] = [run, theme, start];
    this.#element.append(this.#actions);
  }

  /** Fits a file. If it is the same file as last time, the options are kept. */
  open(file: File, _options?: SurveyOptions): void {
    if (file !== this.#file) this.#form.reset();
    this.#file = file;
    setText(find("#fit-title"), `Vortices in ${file.name}`);
    for (const part of [this.#question, this.#actions]) part.replaceChildren();
    this.#result.replaceChildren(html("p", {}, "Fitting…"));
    this.#run.pause();
    this.#element.showModal();
    this.#fit();
  }

  close(): void {
    this.#element.close();
  }

  #fit(): void {
    const [file, options, turn] = [this.#file, this.#form.options, ++this.#asked];
    if (!file) return;
    this.#element.ariaBusy = "true";
    const attempt = async (): Promise<FitAnswer> => {
      checkSize(file.name, file.size);
      return this.#run.query("fit", file, options);
    };
    this.#queue = this.#queue.then(async () => {
      if (turn !== this.#asked) return;
      const answer = await attempt().catch((error) => ({
        refusal: { message: messageOf(error), cause: messageOf(error), option: undefined, choices: [] },
      }));
      if (turn !== this.#asked) return;
      if ("refusal" in answer) this.#refuse(answer.refusal);
      else this.#report(file, answer);
    });
  }

  #refuse(refusal: Refusal): void {
    const { message, cause, option, choices } = refusal;
    const picked = option && choices.length <= MOST_CHOICES ? choices : [];
    const pick = (choice: string) => {
      if (option) this.#form.answer(option, choice);
      this.#fit();
    };
    // The buttons take the place of the message's list.
    const text = picked.length > 0 ? cause : message;
    this.#question.replaceChildren(
      html("p", {}, ...withCode(text)),
      ...picked.map((choice) => button({}, () => pick(choice), choice)),
    );
    for (const part of [this.#result, this.#actions]) part.replaceChildren();
    this.#element.ariaBusy = "false";
    this.#form.ask(refusal);
  }

  #report(file: File, answer: Fitted): void {
    const { fit, fittedCase, measuredCase } = answer;
    const name = `${file.name.replace(/\.\w+$/, "")}.toml`;
    const runner = (label: string, kind: string, text: string, ...files: File[]) => {
      const action = () => {
        this.close();
        this.#start([new File([text], name), ...files]);
      };
      return button({ class: kind }, action, label);
    };
    const href = `data:application/toml;charset=utf-8,${encodeURIComponent(fittedCase ?? "")}`;
    this.#element.ariaBusy = "false";
    this.#question.replaceChildren();
    this.#charts.abort();
    this.#charts = new AbortController();
    this.#result.replaceChildren(
      html("div", { class: "overview" }, this.#picture.element, whatWasRead(fit)),
      ...(fit.vortices.length > 0
        ? fit.vortices.map((vortex, index) => vortexReport(vortex, index, this.#theme, this.#charts.signal))
        : [html("p", { class: "none" }, "No vortex stands out.")]),
    );
    this.#picture.show(heatMapOf(answer));
    this.#actions.replaceChildren(
      ...(fittedCase
        ? [
            runner("Run the vortices", "primary", fittedCase),
            html("a", { href, download: name }, "Download their case"),
          ]
        : []),
      measuredCase ? runner("Run the measured field", "", measuredCase, file) : "",
    );
  }
}
