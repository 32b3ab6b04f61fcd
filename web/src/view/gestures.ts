import type { Pair } from "../geometry";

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

/** Moves the present camera by mouse, touch and keys. */
export function bindGestures(surface: HTMLElement, present: () => Steerable, moved: () => void): void {
  const pointers = new Map<number, Pair>();
  let dragging = false;

  function drag(by: Pair, panning: boolean): void {
    const camera = present();
    if (camera.orbit && !panning) camera.orbit(by);
    else camera.pan(by);
  }

  function locate(event: MouseEvent): Pair {
    const { left, top, width, height } = surface.getBoundingClientRect();
    return [event.clientX - left - width / 2, event.clientY - top - height / 2];
  }

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 && !present().orbit) return;
    surface.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, locate(event));
    dragging = pointers.size > 1;
  });

  surface.addEventListener("pointermove", (event) => {
    const from = pointers.get(event.pointerId);
    if (!from) return;
    const to = locate(event);
    dragging ||= distance(from, to) > DRAG_THRESHOLD * (event.pointerType === "touch" ? 4 : 1);
    if (!dragging) return;
    pointers.set(event.pointerId, to);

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
    surface.addEventListener(type, (event) => pointers.delete(event.pointerId));
  }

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
  const arrow = (by: Pair) => then(({ shiftKey }) => drag(by, shiftKey));
  const zoom = (factor: number) => then(() => present().zoom(factor));
  const follow = then(() => present().follow());
  surface.addEventListener("dblclick", follow);
  bindKeys(surface, {
    arrowleft: arrow([KEY_PAN, 0]),
    arrowright: arrow([-KEY_PAN, 0]),
    arrowup: arrow([0, KEY_PAN]),
    arrowdown: arrow([0, -KEY_PAN]),
    "+": zoom(KEY_ZOOM),
    "=": zoom(KEY_ZOOM),
    "-": zoom(1 / KEY_ZOOM),
    f: follow,
  });
}

/** `actions` is by key name in lower case. The browser's own shortcuts are left alone. */
export function bindKeys(target: HTMLElement, actions: Record<string, (event: KeyboardEvent) => void>): void {
  target.addEventListener("keydown", (event) => {
    const action = actions[event.key.toLowerCase()];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action(event);
  });
}

function distance(a: Pair, b: Pair): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}
