import type { CaseInfo } from "../engine/generated/types";
import type { Frame, ViewRequest } from "../engine/protocol";
import type { Pair } from "../geometry";
import type { PictureState } from "../link/state";
import type { Keys, Pen, Steerable } from "../view/gestures";
import type { Activity, Surface } from "../view/surface";
import type { LayerButtons } from "./layer-buttons";

/** One way of picturing a flow. The stage shows the one that suits the case. */
export interface View {
  readonly layers: LayerButtons;
  readonly camera: Steerable & { resize(pixels: Pair): void; advance(milliseconds: number): boolean };
  /** What goes above the picture, over it, and into the panel. */
  readonly parts: { toolbar: Element[]; overlay: Element[]; settings: Element[] };
  /** The label of the button that makes the camera follow again, and a description of the camera's keys. */
  readonly words: { follow: string; keys: string };
  /** The view's own keyboard shortcuts, which may change. */
  readonly keys?: Keys;
  /** The tool in hand, if one is. */
  readonly pen?: Pen;
  readonly viewRequest: ViewRequest;
  /** Whether its picture depends on the activity, and so is drawn again when that changes. */
  readonly adapts?: boolean;
  /** `peak` is the stage's `Simulation.peak`. It goes back to the case's own choices. */
  begin(info: CaseInfo, peak: number): void;
  show(frame: Frame): void;
  /** The settings of its controls and its camera. */
  save(): PictureState;
  /** Applies saved choices. Whatever is left out stays as it is. */
  restore(state: PictureState): void;
  /** Called before the camera moves for a picture. */
  prepare?(): void;
  draw(surface: Surface, pixels: Pair, activity: Activity): Promise<void>;
}
