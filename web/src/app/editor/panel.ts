import { button, html } from "../../dom";
import type { CaseFault } from "../../engine/generated/types";
import { type CaseFiles, messageOf } from "../../engine/protocol";
import { formatBytes, formatNumber } from "../../format";
import type { Run } from "../../run/run";
import { MissingFile, type Source, textSource } from "../../run/source";
import { loadPart } from "../../site/home";
import { iconButton } from "../../ui/icons";
import { withCode } from "../../ui/messages";
import type { createEditor, Editor } from "./code-view";

/** The running case as text, which the solver's own validator checks while it is typed. */
export class EditorPanel {
  readonly #element: HTMLElement;
  readonly #opener: HTMLElement;
  readonly #run: Run;
  readonly #holder = html("div", { class: "code" });
  readonly #verdict = html("p", { class: "verdict", role: "status" });
  #editor: Promise<Editor> | undefined;
  #shown: CaseFiles = { name: "case", text: "", files: new Map() };
  /** The source whose text is shown. */
  #source: Source | undefined;

  constructor(element: HTMLElement, opener: HTMLElement, run: Run) {
    [this.#element, this.#opener, this.#run] = [element, opener, run];
    const start = button({ class: "primary", title: "Ctrl+Enter" }, () => this.#start(), "Run");
    const close = iconButton("close", "Close the editor", () => this.toggle());
    const help = html("p", { class: "help" }, "Ctrl+Space lists the keys and values that fit. Ctrl+Enter runs.");
    element.append(html("header", {}, html("h2", {}, "Case"), start, close), this.#holder, this.#verdict, help);
    run.on("opened", () => element.hidden || this.#refresh());
  }

  async toggle(): Promise<void> {
    this.#element.hidden = !this.#element.hidden;
    this.#opener.ariaExpanded = String(!this.#element.hidden);
    if (this.#element.hidden) return this.#opener.focus();
    this.#editor ??= this.#load();
    try {
      await this.#refresh();
      (await this.#editor).focus();
    } catch (error) {
      this.#editor = undefined;
      this.#say(messageOf(error), true);
    }
  }

  async #load(): Promise<Editor> {
    const part = await loadPart<{ createEditor: typeof createEditor }>("editor");
    return part.createEditor(this.#holder, {
      check: (text) => this.#check(text),
      choices: (probe) => this.#run.query("choices", probe).catch(() => []),
      run: () => this.#start(),
    });
  }

  async #refresh(): Promise<void> {
    const [editor, source] = [await this.#editor, this.#run.current?.source];
    const running = await this.#run.query("caseFiles").catch((error) => this.#say(messageOf(error), true));
    if (!editor || !running) return;
    // A slider or a reset must not wipe out what has been typed and not yet run.
    if (source !== this.#source || editor.text === this.#shown.text) editor.text = running.text;
    [this.#shown, this.#source] = [{ ...running, text: running.text.replace(/\r\n?/g, "\n") }, source];
  }

  async #check(text: string): Promise<CaseFault | undefined> {
    const check = await this.#run
      .query("check", text, this.#shown.files)
      .catch((error) => ({ line: undefined, message: messageOf(error) }));
    if ("message" in check) {
      const { line, message } = check;
      this.#say(line ? message.charAt(0).toUpperCase() + message.slice(1) : message, true);
      return { line, message: message.replaceAll("`", "") };
    }
    const { nodes, memory } = check;
    const grid = nodes.length > 0 ? ` on ${nodes.map((count) => formatNumber(count, 6)).join(" × ")} nodes` : "";
    this.#say(`Valid. It starts${grid} in ${formatBytes(memory)}.`, false);
    return undefined;
  }

  async #start(): Promise<void> {
    const editor = await this.#editor;
    if (!editor) return;
    const [{ text }, { name, files }] = [editor, this.#shown];
    const fault = await this.#check(text);
    if (fault) return editor.focus(fault.line);
    const resolve = async (path: string) => files.get(path) ?? Promise.reject(new MissingFile(path));
    [this.#shown, this.#source] = [{ name, text, files }, textSource(`${name}.toml`, text, resolve)];
    this.#run.open(this.#source, true);
  }

  #say(text: string, isFault: boolean): void {
    this.#verdict.replaceChildren(...withCode(text));
    this.#verdict.classList.toggle("fault", isFault);
  }
}
