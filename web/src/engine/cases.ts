/** Builds cases in the worker. */

import type { WasmModule } from "./binding";
import type { Case } from "./generated/bindings";
import type { CaseInfo } from "./generated/types";
import { type CaseFiles, NEEDS_SURVEY_OPTION, type Recipe } from "./protocol";

/** Thrown when a case names files that the page must read first. */
export class FilesNeeded extends Error {
  constructor(
    readonly paths: string[],
    readonly optional: boolean,
  ) {
    super(`The case needs the file “${paths[0]}”. Open the two together.`);
  }
}

export async function bytesOf(blob: Blob): Promise<Uint8Array> {
  return new Uint8Array(await blob.arrayBuffer());
}

/** Builds a case, which the caller must free. */
export async function buildCase(wasm: WasmModule, recipe: Recipe): Promise<Case> {
  const { origin, attachments, changes = [], method, settings, obstacles } = recipe;
  const source =
    "preset" in origin ? wasm.Case.preset(origin.preset) : new wasm.Case(origin.name, await bytesOf(origin.content));
  try {
    const optional = source.optionalFiles().filter((path) => !attachments.has(path));
    if (optional.length > 0) throw new FilesNeeded(optional, true);
    for (const [path, content] of attachments) if (content) source.attach(path, await bytesOf(content));
    for (const [path, value] of changes) source.set(path, value);
    if (method) source.set("solver.method", method);
    for (const [path, value] of settings) source.set(path, String(value));
    const missing = source.missingFiles();
    if (missing.length > 0) throw new FilesNeeded(missing, false);
    for (const outline of obstacles) source.addObstacle(outline);
    return source;
  } catch (error) {
    source.free();
    throw error;
  }
}

/** Validates a case. Only an error's name and message reach the page, so the name tells a question from a fault. */
export function validate(source: Case): CaseInfo {
  try {
    return source.info();
  } catch (error) {
    if (error instanceof Error && source.needsSurveyOption()) error.name = NEEDS_SURVEY_OPTION;
    throw error;
  }
}

/** A case with every change written into its text, and the files that this text names. */
export function caseFiles(wasm: WasmModule, source: Case, { origin, attachments }: Recipe): CaseFiles {
  const name = "preset" in origin ? origin.preset : origin.name.replace(/\.\w+$/, "");
  const text = source.toText();
  const copy = new wasm.Case(`${name}.toml`, new TextEncoder().encode(text));
  const paths = copy.missingFiles();
  copy.free();
  // A data file that was opened alone gets a default case, which names that file.
  const own = "content" in origin ? origin.content : new Blob();
  return { name, text, files: new Map(paths.map((path) => [path, attachments.get(path) ?? own])) };
}
