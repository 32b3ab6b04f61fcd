/** The text of a case in CodeMirror. It is loaded only when the editor is opened. */

import {
  acceptCompletion,
  autocompletion,
  type CompletionContext,
  type CompletionResult,
} from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { toml } from "@codemirror/legacy-modes/mode/toml";
import { type Diagnostic, linter, lintGutter, lintKeymap } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { drawSelection, EditorView, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import type { CaseFault } from "../../engine/generated/types";
import { placeOf } from "./place";

/** What the editor leaves to the solver. */
export interface Validator {
  check(text: string): Promise<CaseFault | undefined>;
  choices(probe: string): Promise<string[]>;
  /** Is called when the user has changed the text. */
  typed(text: string): void;
  run(): void;
}

export interface Editor {
  text: string;
  /** Puts the cursor on a line, or leaves it where it is. */
  focus(line?: number): void;
}

const COLOURS = HighlightStyle.define([
  { tag: tags.comment, color: "var(--muted)" },
  { tag: tags.string, color: "var(--code-text)" },
  { tag: tags.number, color: "var(--warning)" },
  { tag: tags.atom, color: "var(--accent)", fontWeight: "600" },
]);

const LOOKS = EditorView.theme({
  "&": { height: "100%", background: "var(--raised)" },
  ".cm-scroller": { fontFamily: "ui-monospace, monospace", fontSize: "12.5px" },
  ".cm-cursor": { borderColor: "var(--text)" },
  ".cm-gutters": { border: "0", background: "var(--surface)", color: "var(--muted)" },
  ".cm-tooltip, .cm-panels": { borderColor: "var(--edge)", background: "var(--raised)", color: "var(--text)" },
  ".cm-tooltip-lint": { maxWidth: "380px" },
  "&.cm-focused > .cm-scroller > .cm-selectionLayer .cm-selectionBackground, .cm-selectionBackground": {
    background: "color-mix(in srgb, var(--accent) 25%, transparent)",
  },
});

export function createEditor(parent: HTMLElement, validator: Validator): Editor {
  async function complete(context: CompletionContext): Promise<CompletionResult | null> {
    const from = context.matchBefore(/\w*/)?.from ?? context.pos;
    const isQuoted = /["']/.test(context.state.sliceDoc(from - 1, from));
    const isPrompted = context.explicit || from < context.pos || context.matchBefore(/(= |["'[])$/);
    const place = isPrompted ? placeOf(context.state.doc.toString(), from) : undefined;
    if (!place) return null;
    const rest = context.state.sliceDoc(context.pos, context.state.doc.lineAt(context.pos).to);
    const written = (name: string) => {
      if (place.what === "key") return /^\w*\s*=/.test(rest) ? name : `${name} = `;
      if (place.what === "heading" || name === "true" || name === "false") return name;
      return `${isQuoted ? "" : '"'}${name}${/^\w*["']/.test(rest) ? "" : '"'}`;
    };
    const names = (await validator.choices(place.probe)).filter((name) => !place.taken.includes(name));
    return { from, options: names.map((label) => ({ label, apply: written(label) })), validFor: /^\w*$/ };
  }

  async function lint({ state: { doc } }: EditorView): Promise<Diagnostic[]> {
    const fault = await validator.check(doc.toString());
    if (!fault) return [];
    const { from, to } = doc.line(Math.min(fault.line ?? 1, doc.lines));
    return [{ from, to, severity: "error", message: fault.message }];
  }

  const run = () => {
    validator.run();
    return true;
  };
  // Tab is bound only while there is something to complete, so that it still leaves the editor.
  const keys = [
    { key: "Mod-Enter", run },
    { key: "Tab", run: acceptCompletion },
  ];
  let isReplacing = false;
  const view = new EditorView({
    parent,
    extensions: [
      keymap.of([...keys, ...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap]),
      [lineNumbers(), history(), drawSelection(), bracketMatching(), EditorView.lineWrapping],
      [StreamLanguage.define(toml), syntaxHighlighting(COLOURS), LOOKS],
      autocompletion({ override: [complete], icons: false }),
      [
        linter(lint, { delay: 300, needsRefresh: ({ transactions }) => isReplacing && transactions.length > 0 }),
        lintGutter(),
      ],
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (docChanged && !isReplacing) validator.typed(state.doc.toString());
      }),
      EditorView.contentAttributes.of({ "aria-label": "Case file", tabindex: "0" }),
    ],
  });
  return {
    get text() {
      return view.state.doc.toString();
    },
    // The text is replaced by an ordinary change, so that Undo brings the earlier text back.
    set text(insert) {
      isReplacing = true;
      // The same text is checked again too, since it may have been given a file.
      view.dispatch(insert === this.text ? {} : { changes: { from: 0, to: view.state.doc.length, insert } });
      isReplacing = false;
    },
    focus(line) {
      const { doc } = view.state;
      if (line) view.dispatch({ selection: { anchor: doc.line(Math.min(line, doc.lines)).to }, scrollIntoView: true });
      view.focus();
    },
  };
}
