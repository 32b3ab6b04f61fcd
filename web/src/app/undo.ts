import { changesBetween, type LabDocument } from "../document";
import type { Run } from "../run/run";
import { icon } from "../ui/icons";

const MOST_ENTRIES = 100;

/** Steps back and forth through the documents that have been open. Each comes back as it was left, at its time. */
export function bindUndo(undo: HTMLButtonElement, redo: HTMLButtonElement, run: Run): void {
  let entries: LabDocument[] = [];
  let place = -1;
  /** The presses that came while a change was on its way. */
  const moves: number[] = [];
  /** One drag of a slider is one change, however many runs it starts. */
  const gestures = { latest: 0, recorded: -1 };
  for (const type of ["pointerdown", "keydown", "drop"]) addEventListener(type, () => gestures.latest++, true);

  function record(document: LabDocument): void {
    const previous = entries[place];
    const changes = previous ? changesBetween(previous, document) : ["origin"];
    const hasLeftCheckpoint = previous?.resumedAt !== undefined && document.resumedAt === undefined;
    if (changes.length === 0 && !hasLeftCheckpoint) return void entries.splice(place, 1, document);
    const isSlid = changes.join() === "settings";
    const isDrag = isSlid && gestures.recorded === gestures.latest;
    entries = [...entries.slice(0, isDrag ? place : place + 1), document].slice(-MOST_ENTRIES);
    [place, gestures.recorded] = [entries.length - 1, isSlid ? gestures.latest : -1];
  }

  const placeAfterMoves = () => moves.reduce((at, by) => (entries[at + by] ? at + by : at), place);

  function update(): void {
    if (!run.isBusy) {
      if (run.document) record(run.document);
      const [from, to] = [place, placeAfterMoves()];
      [place, moves.length] = [to, 0];
      const [left, entry] = [entries[from], entries[to]];
      // Typed text has an undo of its own, so it stays with its case.
      if (entry && to !== from) run.restore(entry.origin === left?.origin ? { ...entry, draft: left.draft } : entry);
    }
    // A change that is on its way can be undone too.
    undo.disabled = placeAfterMoves() <= 0 && !(run.isBusy && moves.length === 0 && place >= 0);
    redo.disabled = placeAfterMoves() >= entries.length - 1;
  }

  const move = (by: number) => {
    moves.push(by);
    update();
  };
  run.on("document", update);
  undo.append(icon("undo"));
  redo.append(icon("redo"));
  undo.addEventListener("click", () => move(-1));
  redo.addEventListener("click", () => move(1));
  addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    // Text has an undo of its own.
    const isTyping = event.target instanceof Element && event.target.closest("dialog, #editor");
    if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || isTyping) return;
    event.preventDefault();
    move(key === "y" || event.shiftKey ? 1 : -1);
  });
  update();
}
