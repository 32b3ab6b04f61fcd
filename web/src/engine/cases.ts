/** Builds the case of a document in the worker, and writes it out again. */

import { type LabDocument, nameOf } from "../document";
import type { WasmModule } from "./binding";
import type { Case } from "./generated/bindings";
import type { CaseInfo } from "./generated/types";
import { type CaseFiles, NEEDS_SURVEY_OPTION } from "./protocol";

/** Thrown when a case names files that the page must read first. */
export class FilesNeeded extends Error {
  constructor(
    readonly paths: string[],
    readonly optional: boolean,
  ) {
    super(`The case needs the file “${paths[0]}”. Drop that on the page as well.`);
  }
}

export interface BuiltCase {
  /** The case with all the edits. The caller must free it. */
  source: Case;
  /** The JSON of its `view.page`, which it no longer holds. */
  savedView: string | undefined;
  /** How many of its own `[[additions]]` it still has. */
  ownAdditions: number;
}

export function buildCase(wasm: WasmModule, document: LabDocument): BuiltCase {
  const { origin, files, changes, method, settings, obstacles, removed, added } = document;
  const source = "preset" in origin ? wasm.Case.preset(origin.preset) : new wasm.Case(origin.name, origin.content);
  try {
    const optional = source.optionalFiles().filter((path) => !files.has(path));
    if (optional.length > 0) throw new FilesNeeded(optional, true);
    for (const [path, content] of files) if (content) source.attach(path, content);
    for (const [path, value] of changes) source.set(path, value);
    if (method) source.set("solver.method", method);
    for (const [path, value] of settings) source.set(path, String(value));
    const missing = source.missingFiles();
    if (missing.length > 0) throw new FilesNeeded(missing, false);
    for (const outline of obstacles) source.addObstacle(outline);
    const ownAdditions = source.removeAdditions(removed);
    for (const { time, vortices, drag } of added) {
      if (drag) source.dragBody(time, drag.body, new Float64Array(drag.to));
      else source.addVortices(time, new Float64Array(vortices));
    }
    return { source, savedView: source.takePageView(), ownAdditions };
  } catch (error) {
    source.free();
    throw error;
  }
}

/** Uses a case once, and frees it. */
export function using<T>(source: Case, use: (source: Case) => T): T {
  try {
    return use(source);
  } finally {
    source.free();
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

function parse(wasm: WasmModule, text: string): Case {
  return new wasm.Case("case.toml", new TextEncoder().encode(text));
}

/** The text of a document's case, and the files that this text names. */
export function caseFiles(wasm: WasmModule, source: Case, document: LabDocument): CaseFiles {
  const text = source.toText();
  const paths = using(parse(wasm, text), (copy) => copy.missingFiles());
  // A data file that was opened alone gets a default case, which names that file.
  const own = "content" in document.origin ? document.origin.content : new Uint8Array();
  return { name: nameOf(document), text, files: new Map(paths.map((path) => [path, document.files.get(path) ?? own])) };
}

/** The text of a case, with the JSON of a view as its `view.page`. */
export function withPageView(wasm: WasmModule, text: string, view: string): string {
  return using(parse(wasm, text), (source) => {
    source.setPageView(view);
    return source.toText();
  });
}
