/**
 * Keeps the document in the tab's history, so that Reload, Back and Forward return to it.
 *
 * An entry's state holds the whole document. Unlike the address, that stays in the tab and is not synced anywhere.
 */

import { isEdited, type LabDocument, nameOf } from "../document";
import { formatBytes } from "../format";
import { addressWith, parametersOf } from "../link/address";
import { linkSource } from "../link/source";
import type { Run } from "../run/run";
import { presetSource } from "../run/source";
import { prefersReducedMotion } from "../ui/theme";
import { linkOf, presetOf } from "./share/link";

const FIRST_PRESET = "wing-rollup";
/** Browsers limit how often an entry may change. */
const INTERVAL_MS = 400;
/** The most bytes of files in an entry. Firefox allows 16 MiB. */
const MOST_BYTES = 12_000_000;
/** A tab may outlive the version of the site that wrote its entries. */
const FORMAT = 1;

/** An entry has a document, or the name of one that was too large to keep. */
interface Entry {
  format: number;
  document?: LabDocument;
  tooLarge?: string;
}

function isPlainPreset(document: LabDocument): boolean {
  return presetOf(document, document.view)?.changes.length === 0 && !document.draft;
}

function entryOf(document: LabDocument): Entry {
  // An unchanged preset starts again.
  if (isPlainPreset(document)) return { format: FORMAT, document: { ...document, time: 0 } };
  const contents = [...document.files.values(), "content" in document.origin ? document.origin.content : undefined];
  const bytes = contents.reduce((sum, content) => sum + (content?.length ?? 0), 0);
  return bytes > MOST_BYTES ? { format: FORMAT, tooLarge: nameOf(document) } : { format: FORMAT, document };
}

/** The user's own files and text go into an address only through Share. */
async function parametersFor(run: Run, document: LabDocument): Promise<Record<string, string>> {
  const preset = presetOf(document, document.view);
  if (preset?.changes.length === 0) return { case: preset.name };
  const isPublic = "preset" in document.origin || document.isFromLink;
  const state = isPublic && (await linkOf(run, document).catch(() => undefined));
  return state ? { state } : { local: "" };
}

function change(method: "pushState" | "replaceState", entry: unknown, address?: string): void {
  try {
    history[method](entry, "", address);
  } catch {
    // A sandboxed frame may not change its history.
  }
}

/** Opens what the present entry holds or names. It returns why that is not the user's own case, if it was to be. */
function openEntry(run: Run): string | undefined {
  const [parameters, entry] = [parametersOf(location), history.state as Entry | null];
  const { document, tooLarge }: Partial<Entry> = entry?.format === FORMAT ? entry : {};
  const [state, play] = [parameters.get("state"), !prefersReducedMotion.matches && "fromStart"] as const;
  // A large case asks again, since it may be what brought the tab down.
  if (document) run.restore(document, { play, allowLarge: false });
  else run.open(state === undefined ? presetSource(parameters.get("case") || FIRST_PRESET) : linkSource(state), play);
  if (document || !parameters.has("local")) return undefined;
  return tooLarge
    ? `A tab keeps ${formatBytes(MOST_BYTES)} of files, and “${tooLarge}” has more. Drop it on the page again.`
    : "It stays in the tab that opened it. Press Share there for a link.";
}

export function bindTabHistory(run: Run): void {
  /** The document of the present entry, and the one that was last written there. */
  let [latest, written]: (LabDocument | undefined)[] = [];
  /** Lasts until the entry's own document opens, or the user changes the one `before`. A refused link stays until then. */
  let arrival: { loss?: string; before?: LabDocument } | undefined = { loss: openEntry(run) };
  let timer: number | undefined;

  async function write(): Promise<void> {
    const document = latest;
    if (!document || document === written) return;
    written = document;
    change("replaceState", entryOf(document));
    const address = addressWith(location.href, await parametersFor(run, document));
    if (document === written && address !== location.href) change("replaceState", history.state, address);
  }

  function note(): void {
    const [{ document, isBusy, playing }, before] = [run, latest];
    if (!document || isBusy || (arrival?.before && differsOnlyInTime(arrival.before, document))) return;
    arrival = undefined;
    const isAnotherCase = before?.origin !== document.origin;
    if (before && isAnotherCase) {
      write();
      change("pushState", null, addressWith(location.href, { local: "" }));
    }
    latest = document;
    if (isAnotherCase) write();
    else if (timer === undefined && !(playing && before && differsOnlyInTime(before, document)))
      timer = setTimeout(() => {
        timer = undefined;
        write();
      }, INTERVAL_MS);
  }

  run.on("opened", () => {
    if (arrival?.loss) run.reportProblem("Your file is not open", arrival.loss);
    arrival = undefined;
  });
  run.on("document", note);
  run.on("state", note);
  addEventListener("popstate", () => {
    [latest, written, arrival] = [undefined, undefined, { before: run.document }];
    arrival.loss = openEntry(run);
  });
  addEventListener("beforeunload", (event) => {
    write();
    if (latest && entryOf(latest).tooLarge && (isEdited(latest) || latest.draft)) event.preventDefault();
  });
  // A phone may discard a hidden tab without a word.
  document.addEventListener("visibilitychange", write);
}

function differsOnlyInTime(before: LabDocument, after: LabDocument): boolean {
  return Object.entries(after).every(([key, value]) => key === "time" || before[key as keyof LabDocument] === value);
}
