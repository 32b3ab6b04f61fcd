import type { Recipe } from "../engine/protocol";
import type { Run } from "../run/run";
import type { Source } from "../run/source";
import { icon } from "../ui/icons";

const MOST_ENTRIES = 100;

interface Entry {
  source: Source;
  recipe: Recipe;
}

function isSame(a: Entry, b: Entry): boolean {
  const keys = ["settings", "obstacles", "method", "added"] as const;
  return a.source === b.source && keys.every((key) => a.recipe[key] === b.recipe[key]);
}

/** Steps back and forth through the cases that have run, with their sliders, methods, obstacles and added vortices. */
export function bindUndo(undo: HTMLButtonElement, redo: HTMLButtonElement, run: Run): void {
  let entries: Entry[] = [];
  let place = -1;
  /** One drag of a slider is one change, however many runs it starts. */
  const gestures = { latest: 0, recorded: -1 };
  for (const type of ["pointerdown", "keydown", "drop"]) addEventListener(type, () => gestures.latest++, true);

  const show = () => {
    undo.disabled = place <= 0;
    redo.disabled = place >= entries.length - 1;
  };
  const record = ({ source, recipe }: Entry) => {
    const [entry, previous] = [{ source, recipe }, entries[place]];
    const known = previous && isSame(entry, previous) ? place : entries.findIndex((other) => other.recipe === recipe);
    if (known >= 0) place = known;
    else {
      const isSlid = previous?.source === source && previous.recipe.settings !== recipe.settings;
      const isDrag = isSlid && gestures.recorded === gestures.latest;
      entries = [...entries.slice(0, isDrag ? place : place + 1), entry].slice(-MOST_ENTRIES);
      [place, gestures.recorded] = [entries.length - 1, isSlid ? gestures.latest : -1];
    }
    show();
  };
  const move = (by: number) => {
    const entry = entries[place + by];
    if (!entry) return;
    place += by;
    run.rerun(entry);
    show();
  };

  run.on("opened", record);
  run.on("added", record);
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
  show();
}
