import { isEqual } from "../../document";
import { button, find, html, setText } from "../../dom";
import type { FitAnswer, Fitted, Refusal, SurveyOptions, SurveySource } from "../../engine/generated/types";
import { messageOf } from "../../engine/protocol";
import type { Run } from "../../run/run";
import { checkSize } from "../../run/source";
import { HeatMap } from "../../ui/heat-map";
import { withCode } from "../../ui/messages";
import type { Theme } from "../../ui/theme";
import { dialogOf } from "../dialog";
import { saveFile } from "../save/file";
import { OptionsForm } from "./options-form";
import { heatMapOf, vortexReport, whatWasRead } from "./report";

/** More choices than this are typed, not picked. */
const MOST_CHOICES = 40;

/** Something to do with one of the cases that a fit gives. */
interface Action {
  label: string;
  needs: "fittedCase" | "measuredCase";
  perform(caseFile: File, survey: File): void;
}

/** A fit that has been asked for, with its answer once that has come. */
interface Request {
  options: Partial<SurveyOptions>;
  answer?: FitAnswer;
}

/** The vortices in a survey: how to read it, what was found, and ways to run it. */
export class FitDialog {
  readonly #run: Run;
  readonly #theme: Theme;

  readonly #form = new OptionsForm(() => this.#update());
  readonly #picture: HeatMap;
  readonly #question = html("div", { class: "question", role: "alert" });
  readonly #result = html("div");
  /** They are never replaced: a press on one ends an edit, and a new fit may come before its release. */
  readonly #buttons = new Map<Action, HTMLButtonElement>();
  readonly #element = dialogOf("fit", "", this.#question, this.#form.element, this.#result);
  #survey: { file: File; format?: number } | undefined;
  /** The latest request. No other is shown. */
  #request: Request | undefined;
  /** The action that was clicked, while it waits for the fit. */
  #pending: Action | undefined;
  /** The lifetime of the charts on view. */
  #charts = new AbortController();
  #queue: Promise<unknown> = Promise.resolve();

  /** `start` runs a case with its files. */
  constructor(run: Run, theme: Theme, start: (files: File[]) => void) {
    this.#picture = new HeatMap("Vorticity of the survey, with the fitted cores", theme);
    [this.#run, this.#theme] = [run, theme];
    const launch = (...files: File[]) => {
      this.close();
      start(files);
    };
    const actions: Action[] = [
      { label: "Run the vortices", needs: "fittedCase", perform: (caseFile) => launch(caseFile) },
      { label: "Download their case", needs: "fittedCase", perform: (caseFile) => saveFile(caseFile.name, caseFile) },
      { label: "Run the measured field", needs: "measuredCase", perform: launch },
    ];
    for (const [index, action] of actions.entries()) {
      const choose = () => {
        this.#pending = action;
        this.#update();
      };
      this.#buttons.set(action, button(index === 0 ? { class: "primary" } : {}, choose, action.label));
    }
    this.#element.append(html("footer", {}, ...this.#buttons.values()));
    this.#form.element.addEventListener("input", () => this.#offerActions());
  }

  /** Fits a file. Given the `source` of a case, it starts by reading the file as that case does. */
  open(file: File, source?: SurveySource): void {
    [this.#survey, this.#request, this.#pending] = [{ file, format: source?.format }, undefined, undefined];
    this.#form.fill(source);
    setText(find("#fit-title"), `Vortices in ${file.name}`);
    this.#question.replaceChildren();
    this.#result.replaceChildren(html("p", {}, "Fitting…"));
    this.#run.pause();
    this.#element.showModal();
    this.#update();
  }

  close(): void {
    this.#element.close();
  }

  /** The latest request, unless the form has changed since. */
  get #currentRequest(): Request | undefined {
    return isEqual(this.#request?.options, this.#form.options) ? this.#request : undefined;
  }

  /** Makes sure of a fit with what the form now holds. */
  #update(): void {
    if (!this.#form.validate()) this.#pending = undefined;
    else if (this.#currentRequest) this.#performPending();
    else this.#fit({ options: this.#form.options });
    this.#offerActions();
  }

  #fit(request: Request): void {
    if (!this.#survey) return;
    const { file, format } = this.#survey;
    this.#request = request;
    this.#element.ariaBusy = "true";
    const attempt = async (): Promise<FitAnswer> => {
      checkSize(file.name, file.size);
      return this.#run.query("fit", file, request.options, format);
    };
    this.#queue = this.#queue.then(async () => {
      if (request !== this.#request) return;
      const answer = await attempt().catch((error) => ({
        refusal: { message: messageOf(error), cause: messageOf(error), option: undefined, choices: [] },
      }));
      if (request !== this.#request) return;
      request.answer = answer;
      this.#element.ariaBusy = "false";
      if ("refusal" in answer) this.#refuse(answer.refusal);
      else this.#report(answer);
      this.#offerActions();
      this.#performPending();
    });
  }

  /** An action is ruled out only by a fit with the form's present options. */
  #offerActions(): void {
    const answer = this.#currentRequest?.answer;
    for (const [action, control] of this.#buttons) control.disabled = answer !== undefined && !caseFor(action, answer);
  }

  #performPending(): void {
    const [action, answer, survey] = [this.#pending, this.#currentRequest?.answer, this.#survey?.file];
    if (!action || !answer || !survey) return;
    this.#pending = undefined;
    const [text, name] = [caseFor(action, answer), `${survey.name.replace(/\.\w+$/, "")}.toml`];
    if (text && this.#element.open) action.perform(new File([text], name, { type: "application/toml" }), survey);
  }

  #refuse(refusal: Refusal): void {
    const { message, cause, option, choices } = refusal;
    const picked = option && choices.length <= MOST_CHOICES ? choices : [];
    const pick = (choice: string) => {
      if (option) this.#form.answer(option, choice);
      this.#update();
    };
    // The buttons take the place of the message's list.
    const text = picked.length > 0 ? cause : message;
    this.#question.replaceChildren(
      html("p", {}, ...withCode(text)),
      ...picked.map((choice) => button({}, () => pick(choice), choice)),
    );
    this.#result.replaceChildren();
    this.#form.ask(refusal);
  }

  #report(answer: Fitted): void {
    const { fit } = answer;
    this.#question.replaceChildren();
    this.#charts.abort();
    this.#charts = new AbortController();
    this.#result.replaceChildren(
      html("div", { class: "overview" }, this.#picture.element, whatWasRead(fit)),
      ...(fit.vortices.length > 0
        ? fit.vortices.map((vortex, index) => vortexReport(vortex, index, answer, this.#theme, this.#charts.signal))
        : [html("p", { class: "none" }, "No vortex stands out.")]),
    );
    this.#picture.show(heatMapOf(answer));
  }
}

function caseFor({ needs }: Action, answer: FitAnswer): string | undefined {
  return "refusal" in answer ? undefined : answer[needs];
}
