import type { Run } from "../run/run";
import { filesSource, isCaseFile, MissingFile } from "../run/source";

interface Parts {
  button: HTMLButtonElement;
  picker: HTMLInputElement;
  hint: HTMLElement;
}

/** Runs files that are picked, or dropped anywhere on the page. */
export function bindFiles({ button, picker, hint }: Parts, run: Run): void {
  let given: File[] = [];
  /** The file that the case given last is waiting for. It may come from another folder, and so in another drop. */
  let awaited: string | undefined;

  function open(files: File[]): void {
    if (files.length === 0) return;
    const completes = files.some(({ name }) => name === awaited) && !files.some(isCaseFile);
    given = completes ? [...files, ...given] : files;
    awaited = undefined;
    run.open(filesSource(given), true);
  }

  run.on("problem", ({ cause }) => {
    if (cause instanceof MissingFile) awaited = cause.fileName;
  });
  run.on("opened", () => {
    awaited = undefined;
  });

  button.addEventListener("click", () => picker.click());
  picker.addEventListener("change", () => {
    open([...(picker.files ?? [])]);
    // Or the same file, once corrected, could not be picked again.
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
