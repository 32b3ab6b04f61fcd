/** The one record of a user's work. Undo, reload, links, saved files and comparison all read and write it. */

import type { Method } from "./engine/generated/types";
import type { ViewState } from "./link/state";

export type Bytes = Uint8Array<ArrayBuffer>;

/** A preset, or a file: a case, a data file, a checkpoint or a recording. */
export type Origin = { preset: string } | { name: string; content: Bytes };

/** What is done at one time: vortices are added, or else a body is dragged. */
export interface Addition {
  time: number;
  /** The x, y, circulation and core radius of each vortex. */
  vortices: number[];
  /** The index of the body, and the displacement that it goes to. That is empty when it is let go. */
  drag?: { body: number; to: number[] };
}

/** The user's changes to the flow. The worker writes them into the case, so a saved case has them all. */
export interface Edits {
  /** Slider values, by case key. */
  settings: ReadonlyMap<string, number>;
  /** The method to use in place of the case's own. */
  method?: Method;
  /** The outlines that the user has drawn, for `Case.addObstacle`. */
  obstacles: readonly Float64Array[];
  /** How many of the case's own `[[additions]]` the user has removed, from the last. */
  removed: number;
  added: readonly Addition[];
}

/** Text in the editor that has not been run. */
export interface Draft {
  text: string;
  /** The text of the case that it was typed over, unless it came from another file. */
  base?: string;
}

/** It is never changed in place, and holds only what `structuredClone` can copy. */
export interface LabDocument extends Readonly<Edits> {
  readonly origin: Origin;
  /** The files that the case names, by the paths that it gives. An optional file that is absent is undefined. */
  readonly files: ReadonlyMap<string, Bytes | undefined>;
  /** Keys that are set before the edits, as `--set` does. */
  readonly changes: readonly [string, string][];
  /** Where the view differs from the case's own. */
  readonly view: ViewState;
  readonly draft?: Draft;
  /** The time on view. If it is undefined, the run opens at its start, or where its checkpoint was saved. */
  readonly time?: number;
  /** The time of the checkpoint that is its origin, while the run still continues from there. */
  readonly resumedAt?: number;
  /** Whether the case came by a link, and so gets less memory. */
  readonly isFromLink?: boolean;
}

const NO_EDITS: Edits = { settings: new Map(), obstacles: [], removed: 0, added: [] };
const EDITS = ["settings", "method", "obstacles", "removed", "added"] as const;

export function newDocument(origin: Origin, rest?: Partial<LabDocument>): LabDocument {
  return { origin, files: new Map(), changes: [], view: {}, ...NO_EDITS, ...rest };
}

export function textOrigin(name: string, text: string): Origin {
  return { name, content: new TextEncoder().encode(text) };
}

/** The name of its preset, or of its file without the extension. */
export function nameOf({ origin }: LabDocument): string {
  return "preset" in origin ? origin.preset : origin.name.replace(/(-checkpoint)?\.\w+$/, "");
}

/** The document at time 0, with other edits. */
export function restarted(document: LabDocument, edits?: Partial<Edits>): LabDocument {
  return { ...document, ...edits, time: 0, resumedAt: undefined };
}

/** The additions without the last. A drag counts as one, from its start to its release. */
export function withoutLast(added: readonly Addition[]): Addition[] {
  const kept = added.slice(0, -1);
  while (added.at(-1)?.drag && kept.at(-1)?.drag?.to.length) kept.pop();
  return kept;
}

/** What the user has changed from one document to the next. The view, the draft and the time do not count. */
export function changesBetween(before: LabDocument, after: LabDocument): ("origin" | keyof Edits)[] {
  return (["origin", ...EDITS] as const).filter((key) => before[key] !== after[key]);
}

export function isEdited({ settings, method, obstacles, removed, added }: LabDocument): boolean {
  return method !== undefined || settings.size + obstacles.length + removed + added.length > 0;
}

/** The view with some choices replaced. One that is undefined goes back to the case's own. */
export function withChoices(view: ViewState, choices: ViewState): ViewState {
  return Object.fromEntries(Object.entries({ ...view, ...choices }).filter(([, value]) => value !== undefined));
}

export function isEqual(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}
