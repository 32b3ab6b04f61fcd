import type { LabDocument } from "../document";
import type { Preset } from "../engine/generated/types";
import type { Analysis, Frame, Opened, Oversize } from "../engine/protocol";
import type { Diagnostics } from "./diagnostics";
import type { Request } from "./state";

export interface Problem {
  heading: string;
  message: string;
  cause?: unknown;
  /** Whether it is about the open case, as opposed to one that was to replace it. */
  isOfOpenCase?: boolean;
}

/** What a `Run` tells its listeners. */
export interface Events {
  ready: { threads: number; presets: Preset[] };
  /** `restarted` is true if the same case has started again, perhaps with other edits. */
  opened: Opened & Pick<Request, "cause"> & { document: LabDocument; diagnostics: Diagnostics; restarted: boolean };
  /** The document has changed, if only in its time, or `isBusy` has. */
  document: undefined;
  /** Vortices are on their way to the solver. */
  adding: undefined;
  frame: Frame;
  /** Every listener has had that frame. */
  shown: Frame;
  /** A picture has been drawn. */
  drawn: undefined;
  /** The element has come into view or left it, or has a new worker, which must be told what is shown. */
  presence: undefined;
  analysed: Analysis;
  /** The run has started or stopped, or the user has changed something. */
  state: undefined;
  /** A case was not started because of its size. The present run goes on. */
  oversize: Oversize & { runAnyway(): void };
  problem: Problem;
  /** A button that leads on from the latest problem. */
  remedy: { label: string; apply(): void };
}
