import { toBase64 } from "../../base64";
import type { CaseFiles } from "../../engine/protocol";
import { encodeState, MOST_STATE_BYTES, TOO_LARGE } from "../../link/codec";
import type { ViewState } from "../../link/state";
import type { Run } from "../../run/run";

/** Encodes all that is running, for a link. */
export async function stateOf(run: Run, view: ViewState): Promise<string> {
  const { scripted = [], added = [] } = run.current?.recipe ?? {};
  const { name, text, files }: CaseFiles = await run.query("caseFiles");
  if ([...files.values()].reduce((sum, { size }) => sum + size, 0) > MOST_STATE_BYTES) throw new Error(TOO_LARGE);
  const encode = async ([path, content]: [string, Blob]): Promise<[string, string]> => [
    path,
    toBase64(new Uint8Array(await content.arrayBuffer())),
  ];
  const additions = [...scripted, ...added];
  return encodeState({
    name: name.slice(0, 300),
    case: text,
    files: files.size > 0 ? await Promise.all([...files].map(encode)) : undefined,
    additions: additions.length > 0 ? additions : undefined,
    view,
  });
}

/** The preset that is running and the changes to it, if those say all that `stateOf` would. */
export function presetOf(
  run: Run,
  view: ViewState,
): { name: string; changes: [string, string | number][] } | undefined {
  const recipe = run.current?.recipe;
  if (!recipe || !("preset" in recipe.origin)) return undefined;
  if (Object.keys(view).length + recipe.obstacles.length + (recipe.added?.length ?? 0) > 0) return undefined;
  const method: [string, string][] = recipe.method ? [["solver.method", recipe.method]] : [];
  return { name: recipe.origin.preset, changes: [...method, ...recipe.settings] };
}
