import { diffIndices } from "node-diff3";
import type { Draft } from "../../document";

/** The editor holds every line ending as a line feed. */
export function withLineFeeds(text: string): string {
  return text.replace(/\r\n?/g, "\n");
}

/** Where `after` has other lines than `before`: the lines from `start` up to `end` have become `lines`. */
function hunks(before: string[], after: string[]): { start: number; end: number; lines: string[] }[] {
  // The diff takes quadratic time where lines repeat, so it gets only the part between the first and the last change.
  const most = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < most && before[head] === after[head]) head++;
  while (head + tail < most && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const middle = (lines: string[]) => lines.slice(head, lines.length - tail);
  return diffIndices(middle(before), middle(after)).map(({ buffer1: [start, count], buffer2Content: lines }) => ({
    start: head + start,
    end: head + start + count,
    lines,
  }));
}

/**
 * The text that the user would now see: the draft, with whatever the controls have changed in the case since it was
 * typed. Where both have changed one line, the typed one stays.
 */
export function textOf(draft: Draft | undefined, caseText: string): string {
  if (draft?.base === undefined) return draft?.text ?? caseText;
  const base = draft.base.split("\n");
  // Each line of the base becomes what the user has typed above it, what the controls have put there, and itself.
  const slots = [...base, undefined].map((line) => ({ typed: [] as string[], put: [] as string[], line }));
  for (const { start, end, lines } of hunks(base, draft.text.split("\n"))) {
    for (const slot of slots.slice(start, end)) slot.line = undefined;
    Object.assign(slots[start] ?? {}, { typed: lines });
  }
  for (const { start, end, lines } of hunks(base, withLineFeeds(caseText).split("\n"))) {
    const replaced = slots.slice(start, end);
    const isLineForLine = lines.length === replaced.length;
    const place = start === end ? slots[start] : replaced.find(({ line }) => line !== undefined);
    if (place && !isLineForLine) place.put = lines;
    for (const [at, slot] of replaced.entries())
      if (slot.line !== undefined) slot.line = isLineForLine ? lines[at] : undefined;
  }
  return slots.flatMap(({ typed, put, line }) => [...typed, ...put, ...(line === undefined ? [] : [line])]).join("\n");
}
