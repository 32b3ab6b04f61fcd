import type { Preset } from "../engine/api";
import type { Analysis, Frame, Moment, Opened, Oversize, Recipe } from "../engine/protocol";
import type { Source } from "./source";

/** What a `Run` tells its listeners. */
export interface Events {
  ready: { threads: number; presets: Preset[] };
  /** `restarted` tells the same case again, perhaps with other slider values or another method, from a new one. */
  opened: Opened & { source: Source; recipe: Recipe; restarted: boolean };
  /** Vortices are on their way to the solver. */
  adding: undefined;
  /** They have been taken, and are now part of the recipe. */
  added: { source: Source; recipe: Recipe };
  frame: Frame;
  /** Every listener has had that frame. */
  shown: Frame;
  /** A picture has been drawn. */
  drawn: undefined;
  /** It has come into view or left it, or has a new worker, which knows nothing of what is on view. */
  presence: undefined;
  /** An earlier moment is to be shown in place of the latest frame, or no longer. */
  review: { moment?: Moment };
  analysed: Analysis;
  /** `playing` or `loading` may have changed. */
  state: undefined;
  /** A case was not started because of its size. The present run goes on. */
  oversize: Oversize & { source: Source; recipe: Recipe };
  problem: { heading: string; message: string; cause?: unknown };
}
