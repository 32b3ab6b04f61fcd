import { html, svg } from "../dom";
import type { Raster } from "../engine/generated/types";
import { formatFixed } from "../format";
import { type Box, clamp, extent, type Pair, pair } from "../geometry";
import { Axes } from "./axes";
import { ColourBar } from "./colour-bar";
import type { Theme } from "./theme";

/** The share of the colour map that is left out at each end, where the marks would not show. */
const UNUSED_SHARE = 0.05;

export interface HeatMapData {
  raster: Omit<Raster, "values"> & { values: ArrayLike<number> };
  /** What the values are, with their unit. */
  name: string;
  /** The largest magnitude that the colours must reach. */
  peak: number;
  axes: [string, string];
  /** Makes the marks to draw over the picture, given a function from a point to its pixel. */
  marks(toPixel: (point: Pair) => Pair): SVGElement[];
}

/** A small picture of signed values, with axes and a colour bar. What is not known is left clear. */
export class HeatMap {
  readonly element: HTMLElement;
  readonly #frame: HTMLElement;
  readonly #colourBar = new ColourBar();
  readonly #canvas = html("canvas");
  readonly #axes = new Axes();
  readonly #marks = svg("svg", { class: "marks", "aria-hidden": "true" });
  readonly #theme: Theme;
  #data: HeatMapData | undefined;

  constructor(label: string, theme: Theme, signal?: AbortSignal) {
    this.#theme = theme;
    theme.onChange(() => this.#data && this.show(this.#data), signal);
    const parts = [this.#canvas, this.#axes.element, this.#marks];
    this.#frame = html("div", { class: "frame", role: "img", "aria-label": label }, ...parts);
    this.element = html("div", { class: "heat-map" }, this.#frame, this.#colourBar.element);
    const observer = new ResizeObserver(() => this.#annotate());
    observer.observe(this.#frame);
    signal?.addEventListener("abort", () => observer.disconnect());
  }

  show(data: HeatMapData): void {
    this.#data = data;
    const [{ map }, { values, size }] = [this.#theme.palette, data.raster];
    const unused = Math.round(UNUSED_SHARE * map.length);
    const [colours, limit] = [map.slice(unused, -unused), roundUp(data.peak || 1)];
    const image = new ImageData(...size);
    for (let index = 0; index < values.length; index++) {
      const place = clamp(0.5 + (0.5 * (values[index] ?? 0)) / limit, 0, 1);
      const colour = colours[Math.round(place * (colours.length - 1))];
      const pixel = (size[1] - 1 - Math.floor(index / size[0])) * size[0] + (index % size[0]);
      if (colour) image.data.set([...colour.map((part) => 255 * part), 255], 4 * pixel);
    }
    [this.#canvas.width, this.#canvas.height] = size;
    this.#canvas.getContext("2d")?.putImageData(image, 0, 0);
    this.#colourBar.showLinear(colours, limit, data.name);
    this.element.style.setProperty("--shape", String(size[0] / size[1]));
    this.element.style.setProperty("--label-length", String(labelLength(data)));
    this.#annotate();
  }

  #annotate(): void {
    const pixels: Pair = [this.#frame.clientWidth, this.#frame.clientHeight];
    if (!this.#data || pixels[0] === 0) return;
    const box = boxOf(this.#data);
    const [width, height] = extent(box);
    const toPixel = ([x, y]: Pair): Pair => [
      (pixels[0] * (x - box.min[0])) / width,
      (pixels[1] * (box.max[1] - y)) / height,
    ];
    this.#axes.draw(box, pixels, this.#data.axes);
    this.#marks.replaceChildren(...this.#data.marks(toPixel));
  }
}

function boxOf({ raster: { origin, size, spacing } }: HeatMapData): Box {
  return {
    min: pair((axis) => origin[axis] - spacing / 2),
    max: pair((axis) => origin[axis] + (size[axis] - 0.5) * spacing),
  };
}

/** The most characters that a label of the vertical axis can have. */
function labelLength(data: HeatMapData): number {
  const { min, max } = boxOf(data);
  const labels = [min[1], max[1]].map((end) => formatFixed(end, (max[1] - min[1]) / 8));
  return Math.max(...[...labels, data.axes[1]].map(({ length }) => length));
}

/** Rounds up to two significant digits. */
function roundUp(value: number): number {
  const unit = 10 ** (Math.floor(Math.log10(value)) - 1);
  return unit * Math.ceil(value / unit);
}
