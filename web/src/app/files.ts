import { NEEDS_SURVEY_OPTION } from "../engine/protocol";
import type { Run } from "../run/run";
import { filesSource, isCaseFile, MissingFile } from "../run/source";
import { prefersReducedMotion, type Theme } from "../ui/theme";
import { FitDialog } from "./fit/dialog";

interface Parts {
  button: HTMLButtonElement;
  fitButton: HTMLButtonElement;
  picker: HTMLInputElement;
  hint: HTMLElement;
}

/** Runs files that are picked, or dropped anywhere on the page, and offers to fit a survey. */
export function bindFiles({ button, fitButton, picker, hint }: Parts, run: Run, theme: Theme): void {
  let given: File[] = [];
  /** The file that the case given last is waiting for. It may come from another folder, and so in another drop. */
  let awaited: string | undefined;
  /** The survey that is running, if one is. */
  let survey: File | undefined;
  let isPickingSurvey = false;
  const dialog = new FitDialog(run, theme, open);

  function open(files: File[]): void {
    if (files.length === 0) return;
    const completes = files.some(({ name }) => name === awaited) && !files.some(isCaseFile);
    given = completes ? [...files, ...given] : files;
    awaited = undefined;
    dialog.close();
    run.open(filesSource(given), !prefersReducedMotion.matches);
  }

  const data = () => given.find((file) => !isCaseFile(file));
  run.on("problem", ({ cause }) => {
    if (cause instanceof MissingFile) awaited = cause.fileName;
    // The dialog takes the answer to the reader's question.
    const file = cause instanceof Error && cause.name === NEEDS_SURVEY_OPTION ? data() : undefined;
    if (file) dialog.open(file);
  });
  run.on("opened", ({ info }) => {
    awaited = undefined;
    survey = info.hasSurvey ? data() : undefined;
    fitButton.textContent = survey ? "Fit this survey" : "Fit a survey…";
    fitButton.classList.toggle("primary", survey !== undefined);
  });

  const pick = (isSurvey: boolean) => {
    [isPickingSurvey, picker.multiple] = [isSurvey, !isSurvey];
    picker.click();
  };
  button.addEventListener("click", () => pick(false));
  fitButton.addEventListener("click", () => (survey ? dialog.open(survey) : pick(true)));
  picker.addEventListener("change", () => {
    const files = [...(picker.files ?? [])];
    if (isPickingSurvey && files[0]) dialog.open(files[0]);
    else open(files);
    // Otherwise the same file, once corrected, could not be picked again.
    picker.value = "";
  });

  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    hint.hidden = false;
  });
  // The hint covers the page, so to leave it is to leave the window.
  hint.addEventListener("dragleave", () => {
    hint.hidden = true;
  });
  addEventListener("drop", (event) => {
    event.preventDefault();
    hint.hidden = true;
    open([...(event.dataTransfer?.files ?? [])]);
  });
}
