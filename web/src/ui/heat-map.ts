import { html, svg } from "../dom";
import type { Raster } from "../engine/wake";
import { type Box, clamp, extent, type Pair, pair } from "../geometry";
import { Axes } from "./axes";
import type { Theme } from "./theme";

export interface Plate {
  raster: Raster;
  /** Where a value lies on the diverging map, from 0 to 1. */
  tone(value: number): number;
  axes: [string, string];
  /** What to draw over it, given the pixel of a point. */
  marks(toPixel: (point: Pair) => Pair): SVGElement[];
}

/** A small picture of signed values, with axes. What is not known is left clear. */
export class HeatMap {
  readonly element: HTMLElement;
  readonly #canvas = html("canvas");
  readonly #axes = new Axes();
  readonly #marks = svg("svg", { class: "marks", "aria-hidden": "true" });
  readonly #theme: Theme;
  #plate: Plate | undefined;

  constructor(label: string, theme: Theme, signal?: AbortSignal) {
    this.#theme = theme;
    theme.onChange(() => this.#plate && this.show(this.#plate), signal);
    const parts = [this.#canvas, this.#axes.element, this.#marks];
    this.element = html("div", { class: "heat-map", role: "img", "aria-label": label }, ...parts);
    const observer = new ResizeObserver(() => this.#annotate());
    observer.observe(this.element);
    signal?.addEventListener("abort", () => observer.disconnect());
  }

  show(plate: Plate): void {
    this.#plate = plate;
    const [{ map }, { values, size }] = [this.#theme.palette, plate.raster];
    const image = new ImageData(...size);
    for (let index = 0; index < values.length; index++) {
      const colour = map[Math.round(clamp(plate.tone(values[index] ?? 0), 0, 1) * (map.length - 1))];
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
    if (!this.#plate || pixels[0] === 0) return;
    const { origin, size, spacing } = this.#plate.raster;
    const box: Box = {
      min: pair((axis) => origin[axis] - spacing / 2),
      max: pair((axis) => origin[axis] + (size[axis] - 0.5) * spacing),
    };
    const [width, height] = extent(box);
    const toPixel = ([x, y]: Pair): Pair => [
      (pixels[0] * (x - box.min[0])) / width,
      (pixels[1] * (box.max[1] - y)) / height,
    ];
    this.#axes.draw(box, pixels, this.#plate.axes);
    this.#marks.replaceChildren(...this.#plate.marks(toPixel));
  }
}
