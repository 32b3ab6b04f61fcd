import { NEEDS_SURVEY_OPTION } from "../../engine/protocol";
import type { Problem } from "../../run/events";
import type { Run } from "../../run/run";
import { baseName, MissingFile } from "../../run/source";
import { prefersReducedMotion, type Theme } from "../../ui/theme";
import type { EditorPanel } from "../editor/panel";
import { FitDialog } from "../fit/dialog";
import { dropped, type GivenFile, givenFile, unpacked } from "./given";
import { fileAt, filesSource, isCaseFile, mainFiles } from "./source";

interface Parts {
  button: HTMLButtonElement;
  fitButton: HTMLButtonElement;
  picker: HTMLInputElement;
  hint: HTMLElement;
}

/** The paths that the text of a case names. It need not be valid. */
function pathsIn(text: string): string[] {
  return [...text.matchAll(/\bpath"?\s*[=:]\s*(["'])(.+?)\1/g)].map(([, , path = ""]) => path.replaceAll("\\\\", "\\"));
}

/** Runs files that are picked, or dropped anywhere on the page, and offers to fit a survey. */
export function bindFiles(
  { button, fitButton, picker, hint }: Parts,
  run: Run,
  editor: EditorPanel,
  theme: Theme,
): void {
  /** The files that are being opened, or that wait for a further one. That may come in another drop. */
  let given: GivenFile[] = [];
  let awaited: string | undefined;
  let isPickingSurvey = false;
  const dialog = new FitDialog(run, theme, (files) => open(files.map((file) => givenFile(file))));
  const fail = (error: unknown) => run.reportProblem("Could not open these files", error);

  async function open(files: GivenFile[]): Promise<void> {
    const [isData, draft] = [!files.some(isCaseFile), run.document?.draft];
    const completes = isData && awaited !== undefined && fileAt(files, awaited) !== undefined;
    dialog.close();
    if (isData && !completes && draft && (await attach(files, draft.text))) return editor.open();
    [given, awaited] = [completes ? [...files, ...given] : files, undefined];
    run.open(filesSource(given), !prefersReducedMotion.matches);
  }

  /** Gives the document those files that a draft names and lacks, and tells whether there were any. */
  async function attach(files: GivenFile[], text: string): Promise<boolean> {
    const attached = new Map(run.document?.files);
    const lacking = pathsIn(text).filter((path) => !attached.get(path) && fileAt(files, path));
    for (const path of lacking) attached.set(path, await fileAt(files, path)?.read());
    if (lacking.length > 0) run.amend({ files: attached });
    return lacking.length > 0;
  }

  async function edit(file: GivenFile, others: GivenFile[]): Promise<void> {
    const text = new TextDecoder().decode(await file.read());
    await attach(others, text);
    run.amend({ draft: { text } });
    await editor.open();
  }

  async function leadOn({ cause }: Problem): Promise<void> {
    const [files, [main, ...others]] = [given, mainFiles(given)];
    if (cause instanceof MissingFile) awaited = cause.fileName;
    if (awaited) return;
    given = [];
    if (!main || others.length > 0 || !(cause instanceof Error)) return;
    // The dialog takes the answer to the reader's question.
    if (cause.name === NEEDS_SURVEY_OPTION && !isCaseFile(main))
      return dialog.open(new File([await main.read()], baseName(main.path)));
    // The editor holds one draft, which must not be overwritten.
    if (isCaseFile(main) && run.document && !run.document.draft && !run.info?.recording)
      run.offerRemedy("Mend it in the editor", () => edit(main, files).catch(fail));
  }

  function fitOpenSurvey(): boolean {
    const [{ document }, survey] = [run, run.info?.survey];
    if (!document || !survey) return false;
    const content = document.files.get(survey.path) ?? ("content" in document.origin && document.origin.content);
    if (!content) return false;
    dialog.open(new File([content], baseName(survey.path)), survey);
    return true;
  }

  run.on("problem", (problem) => queueMicrotask(() => leadOn(problem).catch(fail)));
  run.on("oversize", () => (given = []));
  run.on("opened", ({ info: { survey }, cause }) => {
    if (cause === "open") [given, awaited] = [[], undefined];
    fitButton.textContent = survey ? "Fit this survey" : "Fit a survey…";
    fitButton.classList.toggle("primary", survey !== undefined);
  });

  const pick = (isSurvey: boolean) => {
    [isPickingSurvey, picker.multiple] = [isSurvey, !isSurvey];
    picker.click();
  };
  button.addEventListener("click", () => pick(false));
  fitButton.addEventListener("click", () => fitOpenSurvey() || pick(true));
  picker.addEventListener("change", () => {
    const files = [...(picker.files ?? [])];
    if (isPickingSurvey && files[0]) dialog.open(files[0]);
    else if (files.length > 0)
      Promise.all(files.map(unpacked))
        .then((each) => open(each.flat()))
        .catch(fail);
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
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    hint.hidden = true;
    dropped(event.dataTransfer).then(open).catch(fail);
  });
}
