import { html, svg } from "../dom";
import type { Raster } from "../engine/generated/types";
import { type Box, clamp, extent, type Pair, pair } from "../geometry";
import { Axes } from "./axes";
import type { Theme } from "./theme";

export interface HeatMapData {
  raster: Omit<Raster, "values"> & { values: ArrayLike<number> };
  /** The position of a value on the diverging colour map, from 0 to 1. */
  tone(value: number): number;
  axes: [string, string];
  /** Makes the marks to draw over the picture, given a function from a point to its pixel. */
  marks(toPixel: (point: Pair) => Pair): SVGElement[];
}

/** A small picture of signed values, with axes. What is not known is left clear. */
export class HeatMap {
  readonly element: HTMLElement;
  readonly #canvas = html("canvas");
  readonly #axes = new Axes();
  readonly #marks = svg("svg", { class: "marks", "aria-hidden": "true" });
  readonly #theme: Theme;
  #data: HeatMapData | undefined;

  constructor(label: string, theme: Theme, signal?: AbortSignal) {
    this.#theme = theme;
    theme.onChange(() => this.#data && this.show(this.#data), signal);
    const parts = [this.#canvas, this.#axes.element, this.#marks];
    this.element = html("div", { class: "heat-map", role: "img", "aria-label": label }, ...parts);
    const observer = new ResizeObserver(() => this.#annotate());
    observer.observe(this.element);
    signal?.addEventListener("abort", () => observer.disconnect());
  }

  show(data: HeatMapData): void {
    this.#data = data;
    const [{ map }, { values, size }] = [this.#theme.palette, data.raster];
    const image = new ImageData(...size);
    for (let index = 0; index < values.length; index++) {
      const colour = map[Math.round(clamp(data.tone(values[index] ?? 0), 0, 1) * (map.length - 1))];
      const pixel = (size[1] - 1 - Math.floor(index / size[0])) * size[0] + (index % size[0]);
      if (colour) image.data.set([...colour.map((part) => 255 * part), 255], 4 * pixel);
    }
    [this.#canvas.width, this.#canvas.height] = size;
    this.#canvas.getContext("2d")?.putImageData(image, 0, 0);
    this.element.style.setProperty("--shape", String(size[0] / size[1]));
    this.#annotate();
  }

  #annotate(): void {
    const pixels: Pair = [this.element.clientWidth, this.element.clientHeight];
    if (!this.#data || pixels[0] === 0) return;
    const { origin, size, spacing } = this.#data.raster;
    const box: Box = {
      min: pair((axis) => origin[axis] - spacing / 2),
      max: pair((axis) => origin[axis] + (size[axis] - 0.5) * spacing),
    };
    const [width, height] = extent(box);
    const toPixel = ([x, y]: Pair): Pair => [
      (pixels[0] * (x - box.min[0])) / width,
      (pixels[1] * (box.max[1] - y)) / height,
    ];
    this.#axes.draw(box, pixels, this.#data.axes);
    this.#marks.replaceChildren(...this.#data.marks(toPixel));
  }
}
