import type { Run } from "../run/run";
import type { Instrument } from "../ui/instrument";
import type { Theme } from "../ui/theme";

export interface Parts {
  run: Run;
  theme: Theme;
  /** The interface, which exists while the element is in a document. */
  instrument?: Instrument;
}

/** The application's way into an element, which is no part of the element's public surface. */
export const partsOf = new WeakMap<Element, Parts>();
