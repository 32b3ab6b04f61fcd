import { diff3Merge } from "node-diff3";
import type { Draft } from "../../document";

/** The editor holds every line ending as a line feed. */
export function withLineFeeds(text: string): string {
  return text.replace(/\r\n?/g, "\n");
}

/**
 * The text that the user would now see: the draft, with whatever the controls have changed in the case since it was
 * typed. Where both have changed one line, the typed one stays.
 */
export function textOf(draft: Draft | undefined, caseText: string): string {
  if (draft?.base === undefined) return draft?.text ?? caseText;
  const [typed, base, changed] = [draft.text, draft.base, withLineFeeds(caseText)].map((text) => text.split("\n"));
  const lines = diff3Merge(typed ?? [], base ?? [], changed ?? []).flatMap(({ ok, conflict }) => {
    if (!conflict) return ok ?? [];
    // Changes that only touch count as a conflict too.
    const { a, o, b } = conflict;
    if (a.length === o.length && b.length === o.length) return a.map((line, at) => (line === o[at] ? b[at] : line));
    return o.every((line, at) => line === b[at]) ? [...a, ...b.slice(o.length)] : a;
  });
  return lines.join("\n");
}
