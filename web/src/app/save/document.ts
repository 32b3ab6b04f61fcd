/** A document as files: its case, or a checkpoint. Each has the view, and comes in a zip if the case names other files. */

import { type Bytes, type LabDocument, nameOf } from "../../document";
import type { Run } from "../../run/run";
import { textOf } from "../editor/draft";
import { zipOf } from "./file";

export type SavedFile = [ending: string, content: Blob];

async function withFiles(name: string, [ending, content]: SavedFile, files: Map<string, Bytes>): Promise<SavedFile> {
  if (files.size === 0) return [ending, content];
  const main = [name.replace(/[/\\]/g, "-") + ending, new Uint8Array(await content.arrayBuffer())] as const;
  return [ending.replace(/\w+$/, "zip"), zipOf([main, ...files])];
}

/** The case as the editor shows it, so with any text that has not been run. */
export async function caseFile(run: Run, document: LabDocument): Promise<SavedFile> {
  const { name, text, files } = await run.query("caseFiles", document);
  const typed = textOf(document.draft, text);
  for (const [path, content] of document.draft ? document.files : []) if (content) files.set(path, content);
  // A draft that is not TOML is saved as it stands.
  const whole = await run.query("withPageView", typed, JSON.stringify(document.view)).catch(() => typed);
  return withFiles(name, [".toml", new Blob([whole], { type: "application/toml" })], files);
}

export async function checkpointFile(run: Run, document: LabDocument): Promise<SavedFile> {
  const [checkpoint, { files }] = await Promise.all([
    run.query("checkpoint", JSON.stringify(document.view)),
    run.query("caseFiles", document),
  ]);
  return withFiles(nameOf(document), ["-checkpoint.wakelab", checkpoint], files);
}
