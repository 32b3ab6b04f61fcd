import { button, svg } from "../dom";

const PATHS = {
  play: "M5 3l8 5-8 5z",
  pause: "M4.5 3.5h1.5v9h-1.5zM10 3.5h1.5v9h-1.5z",
  step: "M4 3.5l6 4.5-6 4.5zM12.5 3.5v9",
  reset: "M3.2 6.5a5 5 0 1 1 .5 4M2.8 3v3.6h3.6",
  follow: "M2 5.5v-3.5h3.5M10.5 2h3.5v3.5M14 10.5v3.5h-3.5M5.5 14h-3.5v-3.5M7.5 8a.5 .5 0 1 1 0 .01",
  anticlockwise: "M2.4 6.2a5.9 5.9 0 1 1 .4 4.6M2 2.6v3.7h3.7M8 6v4M6 8h4",
  clockwise: "M13.6 6.2a5.9 5.9 0 1 0-.4 4.6M14 2.6v3.7h-3.7M8 6v4M6 8h4",
  obstacle: "M2.5 9.5l2.5-6 6.5-1 2.5 6-4 5-5-.8z",
  drag: "M8 1.5v13M1.5 8h13M6 3.5l2-2 2 2M6 12.5l2 2 2-2M3.5 6l-2 2 2 2M12.5 6l2 2-2 2",
  undo: "M5.5 3l-3 3 3 3M2.5 6h7.5a3.5 3.5 0 0 1 0 7h-3",
  redo: "M10.5 3l3 3-3 3M13.5 6h-7.5a3.5 3.5 0 0 0 0 7h3",
  table: "M2.5 3h11v10h-11zM2.5 6.4h11M2.5 9.7h11M7 3v10",
  theme: "M13.2 9.6a5.6 5.6 0 1 1-6.8-6.8 4.6 4.6 0 0 0 6.8 6.8z",
  down: "M4 6l4 4 4-4",
  warning: "M8 2.2l6.3 11.3h-12.6zM8 6.5v3.2M8 11.6v.01",
  removeVortex: "M6 6.5a1.3 1.3 0 0 1 2.6 0 2.6 2.6 0 0 1-5.2 0 4.1 4.1 0 0 1 8.2 0M10.5 10.5l4 4M14.5 10.5l-4 4",
  removeObstacle: "M1.5 6.8l1.8-4.5 5-.8 2 4.5-3 3.8-3.8-.6zM10.5 10.5l4 4M14.5 10.5l-4 4",
  close: "M4 4l8 8M12 4l-8 8",
};

export type IconName = keyof typeof PATHS;

export function icon(name: IconName): SVGElement {
  return svg("svg", { class: "icon", viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: PATHS[name] }));
}

export function iconButton(name: IconName, label: string, action: () => void): HTMLButtonElement {
  return button({ class: "square", "aria-label": label, title: label }, action, icon(name));
}
