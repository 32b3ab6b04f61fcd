import { html, svg } from "../../dom";
import { styleSheet } from "../../ui/instrument";
import type { Viewer } from "../../ui/viewer";

const CAPTION_HEIGHT = 72;
/** Controls are left out, and so are the backgrounds that would hide the flow. */
const STYLES = `
  :root, .lab { background: none }
  .lab { display: block !important; height: auto; overflow: visible }
  button, .tool, .waiting, canvas { display: none !important }
  .title { display: grid; grid-template: 30px 30px / minmax(0, 1fr) auto;  padding: 10px 14px 0 }
  .title { font-size: 15px; white-space: nowrap }
  .title b { overflow: hidden; font-weight: 600; text-overflow: ellipsis }`;

let rules: string | undefined;

/** The picture as it is now, with its axes, walls, keys and a caption. `scale` is in pixels for each of the page's. */
export async function screenshot(
  viewer: Viewer,
  title: string,
  timeLabel: string,
  scale: number,
): Promise<HTMLCanvasElement> {
  const [outer, inner] = [viewer.element.getBoundingClientRect(), viewer.canvas.getBoundingClientRect()];
  const key = viewer.toolbar.querySelector(".colour-bar")?.cloneNode(true);
  const top = key ? CAPTION_HEIGHT : CAPTION_HEIGHT - 30;
  const [width, height] = [outer.width, top + outer.bottom - inner.top];
  const lab = viewer.element.closest(".lab") as HTMLElement;
  const canvas = html("canvas", { width: Math.round(scale * width), height: Math.round(scale * height) });
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  context.scale(scale, scale);
  context.fillStyle = getComputedStyle(lab).backgroundColor;
  context.fillRect(0, 0, width, height);
  context.drawImage(viewer.canvas, inner.x - outer.x, top, inner.width, inner.height);

  // What lies over the flow is HTML and SVG, which only the browser can draw, and only as an image.
  const copy = viewer.element.cloneNode(true) as HTMLElement;
  Object.assign(copy.style, { width: `${width}px`, height: `${height - top}px` });
  rules ??= [...styleSheet.cssRules].map(({ cssText }) => cssText).join("");
  const caption = html(
    "div",
    { class: "title", style: `width: ${width}px; height: ${top}px` },
    html("b", {}, title),
    timeLabel,
    key ?? "",
  );
  const page = html(
    "div",
    { style: `container-type: inline-size; width: ${lab.clientWidth}px` },
    html("style", {}, rules + STYLES),
    html("div", { class: "lab", "data-theme": lab.dataset.theme ?? "" }, caption, copy),
  );
  const drawing = svg("svg", { width, height }, svg("foreignObject", { width, height }, page));
  const image = new Image();
  // A title may hold characters that XML forbids.
  const markup = new XMLSerializer()
    .serializeToString(drawing)
    .replace(/[^\t\n -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, " ");
  image.src = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(markup)}`;
  await image.decode();
  context.drawImage(image, 0, 0, width, height);
  return canvas;
}
