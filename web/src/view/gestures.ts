import { distance, type Pair } from "../geometry";

/** A click that wobbles less than this many pixels is not a drag, and leaves the camera following. */
const DRAG_THRESHOLD = 4;
const KEY_PAN = 40;
const KEY_ZOOM = 1.25;

/** What a user can do with a camera. Distances are in CSS pixels, y down; points are from the middle of the view. */
export interface Steerable {
  readonly following: boolean;
  pan(by: Pair): void;
  /** If a camera has this, a plain drag does it, and panning takes Shift, another button or a second finger. */
  orbit?(by: Pair): void;
  zoom(factor: number, about?: Pair): void;
  follow(): void;
}

/** A tool that takes a plain drag and the arrows from the camera. Panning then takes Shift or a second finger. */
export interface Pen {
  /** Whether a stroke has begun. */
  readonly isDown: boolean;
  /** Moves to a point, and draws if it is down. Without a point it is hidden. */
  moveTo(point: Pair | undefined): void;
  /** Moves one step in a direction, for an arrow key. */
  nudge(direction: Pair, drawing: boolean): void;
  press(): void;
  /** Ends the stroke, and applies it. */
  lift(): void;
  cancel(): void;
}

/** Moves the present camera, or the pen if one is in hand, by mouse, touch and keys. */
export function bindGestures(
  surface: HTMLElement,
  present: () => Steerable,
  penInHand: () => Pen | undefined,
  moved: () => void,
): void {
  const pointers = new Map<number, Pair>();
  let dragging = false;
  /** Whether the drag in hand is the pen's, even if its stroke has since been cancelled. */
  let drawing = false;

  function drag(by: Pair, panning: boolean): void {
    const camera = present();
    if (camera.orbit && !panning) camera.orbit(by);
    else camera.pan(by);
  }

  function locate(event: MouseEvent): Pair {
    const { left, top, width, height } = surface.getBoundingClientRect();
    // A deck of slides scales its contents.
    const scale = surface.offsetWidth / Math.round(width);
    return [scale * (event.clientX - left - width / 2), scale * (event.clientY - top - height / 2)];
  }

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 && !present().orbit) return;
    surface.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, locate(event));
    dragging = pointers.size > 1;
    const pen = penInHand();
    drawing = pen !== undefined && !dragging && !event.shiftKey;
    pen?.cancel();
    pen?.moveTo(drawing ? locate(event) : undefined);
    if (drawing) pen?.press();
  });

  surface.addEventListener("pointermove", (event) => {
    const from = pointers.get(event.pointerId);
    const to = locate(event);
    if (!from) return penInHand()?.isDown || penInHand()?.moveTo(to);
    dragging ||= distance(from, to) > DRAG_THRESHOLD * (event.pointerType === "touch" ? 4 : 1);
    if (!dragging) return;
    pointers.set(event.pointerId, to);
    if (drawing) return penInHand()?.moveTo(to);

    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    const panning = other !== undefined || event.shiftKey || event.buttons > 1;
    drag([(to[0] - from[0]) / pointers.size, (to[1] - from[1]) / pointers.size], panning);
    if (other) {
      const middle: Pair = [(to[0] + other[0]) / 2, (to[1] + other[1]) / 2];
      present().zoom(Math.max(distance(to, other), 1) / Math.max(distance(from, other), 1), middle);
    }
    moved();
  });

  // The right button pans, but the menu stays within reach of Shift and the keyboard.
  surface.addEventListener("contextmenu", (event) => {
    if (present().orbit && event.button === 2 && !event.shiftKey) event.preventDefault();
  });

  for (const type of ["pointerup", "pointercancel"] as const) {
    surface.addEventListener(type, (event) => {
      if (pointers.delete(event.pointerId) && drawing) penInHand()?.[type === "pointerup" ? "lift" : "cancel"]();
    });
  }
  surface.addEventListener("blur", () => penInHand()?.cancel());
  surface.addEventListener("pointerleave", () => penInHand()?.isDown || penInHand()?.moveTo(undefined));

  surface.addEventListener(
    "wheel",
    (event) => {
      // Someone who is scrolling past an embed has not asked to zoom it.
      const pageScrolls = document.documentElement.scrollHeight > innerHeight + 1 || parent !== window;
      if (pageScrolls && !event.ctrlKey && !surface.matches(":focus")) return;
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      // A touchpad's pinch arrives as small turns of the wheel with Ctrl.
      const rate = event.ctrlKey && Math.abs(pixels) < 50 ? 0.01 : 0.002;
      present().zoom(Math.exp(-rate * pixels), locate(event));
      moved();
    },
    { passive: false },
  );

  const then = (move: (event: { shiftKey: boolean }) => void) => (event: { shiftKey: boolean }) => {
    move(event);
    moved();
  };
  const arrow = ([right, down]: Pair) =>
    then(({ shiftKey }) => {
      const pen = penInHand();
      if (pen) pen.nudge([right, down], shiftKey);
      else drag([-KEY_PAN * right, -KEY_PAN * down], shiftKey);
    });
  const zoom = (factor: number) => then(() => present().zoom(factor));
  const follow = then(() => present().follow());
  surface.addEventListener("dblclick", (event) => penInHand() || follow(event));
  bindKeys(surface, {
    arrowleft: arrow([-1, 0]),
    arrowright: arrow([1, 0]),
    arrowup: arrow([0, -1]),
    arrowdown: arrow([0, 1]),
    "+": zoom(KEY_ZOOM),
    "=": zoom(KEY_ZOOM),
    "-": zoom(1 / KEY_ZOOM),
    f: follow,
  });
}

/** The action of each key, by its name in lower case. */
export type Keys = Record<string, (event: KeyboardEvent) => void>;

/** `keys` is a function if they change. The browser's own shortcuts are left alone. */
export function bindKeys(target: HTMLElement, keys: Keys | (() => Keys)): void {
  target.addEventListener("keydown", (event) => {
    const action = (typeof keys === "function" ? keys() : keys)[event.key.toLowerCase()];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    // A deck of slides would turn its page too.
    event.stopPropagation();
    action(event);
  });
}
