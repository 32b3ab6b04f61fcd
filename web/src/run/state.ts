/** The states of a run, and the one function that leads from each to the next. */

import { type Addition, type LabDocument, restarted, withChoices } from "../document";
import type { CaseInfo } from "../engine/generated/types";
import { type Frame, hasReached, type Pace } from "../engine/protocol";
import type { ViewState } from "../link/state";
import type { Source } from "./source";

/** Whether a document is to play once it is open. With `fromStart` it waits at its own time, if it has one. */
export type Play = boolean | "fromStart";

/** A document that is to be opened. */
export interface Request {
  /** An edit by a control, or of the case's text, takes over the view of the open document. */
  cause: "open" | "edit" | "text" | "restore";
  source: Source;
  /** The document, if it need not be read from the source. */
  document?: LabDocument;
  /** Whether to start it even if it is large. */
  allowLarge?: boolean;
  /** Whether to start at time 0, whatever time the source has. */
  rewinds?: boolean;
}

/** What the worker holds. */
export interface Loaded {
  document: LabDocument;
  source: Source;
  info: CaseInfo;
  /** How many `[[additions]]` the case has of its own. */
  ownAdditions: number;
}

export type Motion =
  | { is: "paused" | "playing" | "stepping" | "ended" }
  /** The solver runs at full speed to the document's time. */
  | { is: "seeking"; until: number; playsOn: boolean };

export interface State {
  loaded?: Loaded;
  /** Only the latest request matters: a dragged slider makes them faster than they can be served. */
  opening?: { request: Request; play: Play };
  /** The request to try again, if it failed and nothing else is open. */
  failed?: Request;
  motion: Motion;
  /** How many additions are on their way to the solver. */
  adding: number;
}

export type Action =
  | { type: "play" | "pause" | "step" | "crashed" | "detached" | "adding" }
  | { type: "request"; request: Request; play: Play }
  | { type: "opened"; request: Request; loaded: Loaded; time: number }
  | { type: "refused"; mayRetry: boolean }
  | { type: "frame"; frame: Frame }
  /** The solver has answered an addition. It made these, which may be none. */
  | { type: "added"; additions: Addition[] }
  | { type: "amend"; change: Partial<Pick<LabDocument, "view" | "draft" | "files">> };

export const INITIAL: State = { motion: { is: "paused" }, adding: 0 };

export function next(state: State, action: Action): State {
  const { loaded, opening, failed, motion } = state;
  switch (action.type) {
    case "request":
      return { ...state, opening: { request: action.request, play: action.play || (opening?.play ?? false) } };
    case "play":
      if (opening) return { ...state, opening: { ...opening, play: true } };
      if (failed) return { ...state, opening: { request: failed, play: true } };
      if (loaded && motion.is === "ended") return { ...state, opening: { request: restart(loaded), play: true } };
      return { ...state, motion: motion.is === "seeking" ? { ...motion, playsOn: true } : { is: "playing" } };
    case "pause":
    case "step": {
      const is = motion.is === "ended" ? "ended" : action.type === "step" && loaded ? "stepping" : "paused";
      return { ...state, opening: opening && { ...opening, play: false }, motion: { is } };
    }
    case "opened":
      return afterOpening(state, action.request, action.loaded, action.time);
    case "refused": {
      const failed = !loaded && action.mayRetry ? opening?.request : undefined;
      return { ...state, opening: undefined, failed, motion: loaded ? motion : { is: "paused" } };
    }
    case "frame":
      return afterFrame(state, action.frame);
    case "adding":
      return { ...state, adding: state.adding + 1 };
    case "added": {
      const change =
        loaded && action.additions.length > 0 ? { added: [...loaded.document.added, ...action.additions] } : undefined;
      return { ...amended(state, change), adding: state.adding - 1 };
    }
    case "amend":
      return amended(state, action.change);
    case "crashed":
      return { ...state, opening: undefined, failed: loaded ? undefined : opening?.request, motion: { is: "ended" } };
    case "detached": {
      const source = (opening?.request ?? loaded ?? failed)?.source;
      const play = isPlaying(state);
      return { ...INITIAL, adding: state.adding, opening: source && { request: { cause: "open", source }, play } };
    }
  }
}

/** The request to run a document from time 0. */
export function restart({ source, document }: Pick<Loaded, "source" | "document">): Request {
  return { cause: "edit", source, document: restarted(document), allowLarge: true };
}

/** Whether it plays, or will as soon as it can. */
export function isPlaying({ motion, opening }: State): boolean {
  return motion.is === "playing" || motion.is === "seeking" || Boolean(opening?.play);
}

export function speedOf({ loaded }: State): number {
  const speed = loaded?.document.view.speed ?? 1;
  return speed === "max" ? Infinity : speed;
}

/** How the worker is to play. It rests while a document is opening, or each file would wait behind a slow step. */
export function paceOf(state: State): Pace {
  const { motion, opening } = state;
  if (motion.is === "seeking" && !opening) return { speed: Infinity, until: motion.until };
  return { speed: motion.is === "playing" && !opening ? speedOf(state) : 0 };
}

function playsOn(motion: Motion): boolean {
  return motion.is === "seeking" ? motion.playsOn : motion.is === "playing";
}

function amended(state: State, change: Partial<LabDocument> | undefined): State {
  const { loaded } = state;
  return loaded && change ? { ...state, loaded: { ...loaded, document: { ...loaded.document, ...change } } } : state;
}

/** `time` is that of the first frame. The request may have been overtaken, but the worker holds its document. */
function afterOpening(state: State, request: Request, opened: Loaded, time: number): State {
  const { loaded: before, opening } = state;
  const isLatest = opening?.request === request;
  const until = opened.document.time ?? time;
  const wish = isLatest && opening.play;
  const plays = wish === "fromStart" ? until === 0 : wish || playsOn(state.motion);
  const isThere = hasReached(time, until) || opened.info.recording !== undefined;
  const motion: Motion = isThere ? { is: plays ? "playing" : "paused" } : { is: "seeking", until, playsOn: plays };
  const kept = before &&
    (request.cause === "edit" || request.cause === "text") && {
      view: withChoices(
        carried(before.document.view, before.info, opened.info),
        request.cause === "text" ? opened.document.view : {},
      ),
      draft: before.document.draft,
    };
  const document = { ...opened.document, ...kept, time: isThere ? time : until };
  return { adding: state.adding, loaded: { ...opened, document }, opening: isLatest ? undefined : opening, motion };
}

/** The user's choices, except where an edit has changed the case's own layers or plots. */
function carried(view: ViewState, before: CaseInfo, after: CaseInfo): ViewState {
  const isSameMethod = before.method === after.method;
  const only = (some: CaseInfo, other: CaseInfo) => some.plots.filter((name) => !other.plots.includes(name));
  // The plots of another method stay, to be compared.
  const dropped = isSameMethod ? only(before, after) : [];
  const plots = view.plots?.filter((name) => !dropped.includes(name));
  return withChoices(view, {
    layers: isSameMethod && before.layers.join() === after.layers.join() ? view.layers : undefined,
    plots: plots?.length ? [...new Set([...plots, ...only(after, before)])] : plots,
  });
}

function afterFrame(state: State, { time, ending }: Frame): State {
  const { motion, opening } = state;
  const shown = amended(state, state.loaded?.document.time === time ? undefined : { time });
  // What waits to be opened inherits the wish to play.
  if (ending && motion.is !== "ended")
    return {
      ...shown,
      motion: { is: "ended" },
      opening: opening && playsOn(motion) ? { ...opening, play: true } : opening,
    };
  if (motion.is === "seeking")
    return hasReached(time, motion.until) ? { ...shown, motion: { is: motion.playsOn ? "playing" : "paused" } } : state;
  // A timeline can be wound back from its end.
  return motion.is === "stepping" || (motion.is === "ended" && !ending)
    ? { ...shown, motion: { is: "paused" } }
    : shown;
}
