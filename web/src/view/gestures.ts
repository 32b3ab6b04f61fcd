import type { Pair } from "../geometry";
import type { Camera } from "./camera";

/** A click that wobbles less than this many pixels is not a drag, and leaves the camera following. */
const DRAG_THRESHOLD = 4;
const KEY_PAN = 40;
const KEY_ZOOM = 1.25;

/** Moves a camera by mouse, touch and keys. */
export function bindGestures(surface: HTMLElement, camera: Camera, moved: () => void): void {
  const pointers = new Map<number, Pair>();
  let dragging = false;

  function locate(event: MouseEvent): Pair {
    const { left, top, width, height } = surface.getBoundingClientRect();
    return [event.clientX - left - width / 2, event.clientY - top - height / 2];
  }

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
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
    camera.pan([(to[0] - from[0]) / pointers.size, (to[1] - from[1]) / pointers.size]);
    if (other) {
      const middle: Pair = [(to[0] + other[0]) / 2, (to[1] + other[1]) / 2];
      camera.zoom(Math.max(distance(to, other), 1) / Math.max(distance(from, other), 1), middle);
    }
    moved();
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
      camera.zoom(Math.exp(-rate * pixels), locate(event));
      moved();
    },
    { passive: false },
  );

  const then = (move: () => void) => () => {
    move();
    moved();
  };
  surface.addEventListener(
    "dblclick",
    then(() => camera.follow()),
  );
  bindKeys(surface, {
    arrowleft: then(() => camera.pan([KEY_PAN, 0])),
    arrowright: then(() => camera.pan([-KEY_PAN, 0])),
    arrowup: then(() => camera.pan([0, KEY_PAN])),
    arrowdown: then(() => camera.pan([0, -KEY_PAN])),
    "+": then(() => camera.zoom(KEY_ZOOM)),
    "=": then(() => camera.zoom(KEY_ZOOM)),
    "-": then(() => camera.zoom(1 / KEY_ZOOM)),
    f: then(() => camera.follow()),
  });
}

/** `actions` is by key name in lower case. The browser's own shortcuts are left alone. */
export function bindKeys(target: HTMLElement, actions: Record<string, () => void>): void {
  target.addEventListener("keydown", (event) => {
    const action = actions[event.key.toLowerCase()];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
}

function distance(a: Pair, b: Pair): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}
