import { changesBetween, type Draft, type LabDocument, nameOf, newDocument, textOrigin } from "../../document";
import { button, html } from "../../dom";
import type { CaseFault } from "../../engine/generated/types";
import { messageOf } from "../../engine/protocol";
import { formatBytes, formatNumber } from "../../format";
import type { Run } from "../../run/run";
import { loadPart } from "../../site/home";
import { iconButton } from "../../ui/icons";
import { withCode } from "../../ui/messages";
import type { createEditor, Editor } from "./code-view";
import { textOf, withLineFeeds } from "./draft";

/** The running case as text, which the solver checks while it is typed. What is typed goes into the document at once. */
export class EditorPanel {
  readonly #element: HTMLElement;
  readonly #opener: HTMLButtonElement;
  readonly #run: Run;
  readonly #holder = html("div", { class: "code" });
  readonly #verdict = html("p", { class: "verdict", role: "status" });
  readonly #discard = button(
    { class: "discard", hidden: "", title: "Go back to the text of the running case" },
    () => this.#revert(),
    "Discard",
  );
  #editor: Promise<Editor> | undefined;
  /** The document that the editor shows, with the text and the files of its case. */
  #shown: { document: LabDocument; text: string; files: LabDocument["files"] } | undefined;
  /** The draft that the editor's text stands for. */
  #draft: Draft | undefined;
  /** The draft that is being opened as a case. If that is refused, it is a draft again. */
  #submitted: { draft: Draft | undefined; over: LabDocument["origin"] } | undefined;
  #isRefreshing = false;

  constructor(element: HTMLElement, opener: HTMLButtonElement, run: Run) {
    [this.#element, this.#opener, this.#run] = [element, opener, run];
    const start = button({ class: "primary", title: "Ctrl+Enter" }, () => this.#start(), "Run");
    const close = iconButton("close", "Close the editor", () => this.#close());
    const help = html("p", { class: "help" }, "Ctrl+Space lists the keys and values that fit. Ctrl+Enter runs.");
    const header = html("header", {}, html("h2", {}, "Case"), this.#discard, start, close);
    element.append(header, this.#holder, this.#verdict, help);
    opener.addEventListener("click", () => (element.hidden ? this.open() : this.#close()));
    run.on("document", () => this.#follow());
    this.#follow();
  }

  async open(): Promise<void> {
    this.#setOpen(true);
    this.#element.scrollIntoView({ block: "nearest" });
    // The text may have to wait for a slow step, and what was typed meanwhile would replace it.
    this.#holder.inert = true;
    this.#say("Reading the case…", false);
    this.#editor ??= this.#load();
    this.#editor.catch(() => (this.#editor = undefined));
    try {
      await this.#refresh();
    } catch (error) {
      this.#say(messageOf(error), true);
    }
  }

  #close(): void {
    this.#setOpen(false);
    this.#opener.focus();
  }

  #setOpen(isOpen: boolean): void {
    [this.#element.hidden, this.#opener.ariaExpanded] = [!isOpen, String(isOpen)];
  }

  async #load(): Promise<Editor> {
    const part = await loadPart<{ createEditor: typeof createEditor }>("editor");
    return part.createEditor(this.#holder, {
      check: async (text) => (this.#holder.inert ? undefined : this.#check(text)),
      choices: (probe) => this.#run.query("choices", probe).catch(() => []),
      typed: (text) => this.#keep(text),
      run: () => this.#start(),
    });
  }

  #follow(): void {
    const [{ document, info, isBusy }, submitted] = [this.#run, this.#submitted];
    if (isBusy) return;
    this.#submitted = undefined;
    if (submitted?.draft && submitted.over === document?.origin && !document.draft)
      this.#run.amend({ draft: submitted.draft });
    else this.#show(document, info?.recording !== undefined);
  }

  #show(document: LabDocument | undefined, isRecording: boolean): void {
    const hasDraft = document?.draft !== undefined;
    this.#opener.disabled = !document || isRecording;
    this.#opener.title = isRecording
      ? "A recording does not hold its case"
      : hasDraft
        ? "It has text that has not been run"
        : "";
    this.#opener.classList.toggle("has-draft", hasDraft);
    this.#discard.hidden = !hasDraft;
    if (this.#opener.disabled) this.#setOpen(false);
    const before = this.#shown?.document;
    const isSameCase = document && before && changesBetween(before, document).length === 0;
    const isCurrent = isSameCase && before.files === document.files && this.#draft === document.draft;
    if (!this.#element.hidden && !this.#isRefreshing && (!isCurrent || this.#holder.inert))
      this.#refresh().catch((error) => this.#say(messageOf(error), true));
  }

  async #refresh(): Promise<void> {
    const { document } = this.#run;
    if (!document) return;
    this.#isRefreshing = true;
    const reading = Promise.all([this.#editor, this.#run.query("caseFiles", document)]);
    const [editor, { text, files }] = await reading.finally(() => (this.#isRefreshing = false));
    const present = this.#run.document;
    // A change that is on its way brings a refresh of its own.
    if (!editor || !present || this.#run.isBusy) return;
    if (changesBetween(document, present).length > 0 || document.files !== present.files) return this.#refresh();
    this.#shown = { document, text: withLineFeeds(text), files: new Map([...document.files, ...files]) };
    this.#draft = present.draft;
    const wasWaiting = this.#holder.inert;
    this.#holder.inert = false;
    editor.text = textOf(present.draft, this.#shown.text);
    if (wasWaiting) editor.focus();
  }

  #keep(text: string): void {
    const base = this.#shown?.text;
    const isUnrelated = this.#draft !== undefined && this.#draft.base === undefined;
    this.#draft = text === base ? undefined : { text, base: isUnrelated ? undefined : base };
    this.#run.amend({ draft: this.#draft });
  }

  async #revert(): Promise<void> {
    this.#run.amend({ draft: undefined });
    (await this.#editor)?.focus();
  }

  async #check(text: string): Promise<CaseFault | undefined> {
    const check = await this.#run
      .check(text, this.#shown?.files ?? new Map())
      .catch((error) => ({ line: undefined, message: messageOf(error), cause: messageOf(error) }));
    if ("message" in check) {
      const { line, message } = check;
      this.#say(line ? message.charAt(0).toUpperCase() + message.slice(1) : message, true);
      return { ...check, message: message.replaceAll("`", "") };
    }
    const { nodes, memory } = check;
    const grid = nodes.length > 0 ? ` on ${nodes.map((count) => formatNumber(count, 6)).join(" × ")} nodes` : "";
    this.#say(`Valid. It starts${grid} in ${formatBytes(memory)}.`, false);
    return undefined;
  }

  async #start(): Promise<void> {
    const [editor, shown] = [await this.#editor, this.#shown];
    if (!editor || !shown || this.#holder.inert) return;
    const { text } = editor;
    const fault = await this.#check(text);
    if (fault) return editor.focus(fault.line);
    const [{ document, files }, draft] = [shown, this.#run.document?.draft];
    // Whatever was typed during the check is still a draft. Otherwise Undo is to bring back the case without one.
    const isWhole = editor.text === text;
    if (isWhole) this.#run.amend({ draft: undefined });
    this.#run.replaceCase(newDocument(textOrigin(`${nameOf(document)}.toml`, text), { files }));
    if (isWhole) this.#submitted = { draft, over: document.origin };
  }

  #say(text: string, isFault: boolean): void {
    this.#verdict.replaceChildren(...withCode(text));
    this.#verdict.classList.toggle("fault", isFault);
  }
}
