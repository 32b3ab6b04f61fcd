import { toBase64 } from "../../base64";
import type { LabDocument } from "../../document";
import { encodeState, MOST_STATE_BYTES, TOO_LARGE } from "../../link/codec";
import type { ViewState } from "../../link/state";
import type { Run } from "../../run/run";

/** Encodes a document as the `state` of a link. Text that has not been run stays out of it. */
export async function linkOf(run: Run, document: LabDocument): Promise<string> {
  const { name, text, files } = await run.query("caseFiles", document);
  if ([...files.values()].reduce((sum, { length }) => sum + length, 0) > MOST_STATE_BYTES) throw new Error(TOO_LARGE);
  return encodeState({
    name: name.slice(0, 300),
    case: text,
    files: files.size > 0 ? [...files].map(([path, content]) => [path, toBase64(content)]) : undefined,
    view: document.view,
    time: document.time || undefined,
  });
}

/** A document's preset and the changes to it, if those say all that its case and a `view` do. */
export function presetOf(
  { origin, method, settings, obstacles, added, removed }: LabDocument,
  view: ViewState,
): { name: string; changes: [string, string | number][] } | undefined {
  if (!("preset" in origin) || Object.keys(view).length + obstacles.length + added.length + removed > 0)
    return undefined;
  const methods: [string, string][] = method ? [["solver.method", method]] : [];
  return { name: origin.preset, changes: [...methods, ...settings] };
}
