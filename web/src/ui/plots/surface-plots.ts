import { html, setText } from "../../dom";
import type { Stresses } from "../../engine/generated/types";
import type { Run } from "../../run/run";
import type { Theme } from "../theme";
import { Chart, type Curve } from "./chart";
import { limits, linearRange } from "./ranges";

/** The pressure takes a solve of its own, so it is asked for no more often than this. */
const INTERVAL_MS = 300;
const HEIGHT = 112;
const SIDES = [{ colour: "var(--curve-0)" }, { colour: "var(--curve-1)", dash: [4, 3] }];

/** The pressure and the friction along the outline of a body in a 2-D flow. */
export class SurfacePlots {
  readonly element: HTMLElement;
  readonly #run: Run;
  readonly #body = html("select", { "aria-label": "Body" });
  readonly #plots: { values: "pressure" | "friction"; caption: HTMLElement; chart: Chart }[];
  #timer: number | undefined;

  constructor(run: Run, theme: Theme, signal: AbortSignal) {
    this.#run = run;
    this.#plots = (["pressure", "friction"] as const).map((values) => {
      const style = { label: `The ${values} along the body`, height: HEIGHT, curves: SIDES };
      return { values, caption: html("figcaption"), chart: new Chart(style, theme, signal) };
    });
    const figures = this.#plots.map(({ caption, chart }) =>
      html("figure", { class: "surface-plot" }, caption, chart.element),
    );
    const key = html("p", { class: "remark" }, "Against the distance downstream. The lower side is dashed.");
    const heading = html("header", {}, html("h3", {}, "Along the body"), this.#body);
    this.element = html("section", { class: "surface", hidden: "" }, heading, ...figures, key);
    this.#body.addEventListener("change", () => this.#refresh());
    run.on("opened", () => this.#begin(), signal);
    run.on("frame", () => this.#refresh(), signal);
    signal.addEventListener("abort", () => clearTimeout(this.#timer));
  }

  #begin(): void {
    const { canDrag = false, solids, freestream = [] } = this.#run.info ?? {};
    const [bodies, hasStream] = [solids?.outlines ?? [], freestream.some(Boolean)];
    this.element.hidden = !canDrag;
    if (bodies.length !== this.#body.length)
      this.#body.replaceChildren(...bodies.map((_, body) => new Option(`Body ${body}`)));
    this.#body.hidden = bodies.length < 2;
    for (const { values, caption } of this.#plots)
      setText(caption, `${values === "pressure" ? "Pressure" : "Friction"}${hasStream ? " coefficient" : ""}`);
  }

  #refresh(): void {
    if (this.element.hidden) return;
    this.#timer ??= setTimeout(async () => {
      // An embed without its panel has no use for them.
      const isShown = this.element.offsetParent !== null && this.#run.seen && !this.#run.loading;
      const all = isShown ? await this.#run.query("stresses").catch(() => []) : [];
      this.#timer = undefined;
      this.#draw(all[this.#body.selectedIndex]);
    }, INTERVAL_MS);
  }

  #draw(stresses: Stresses | undefined): void {
    for (const { values, chart } of this.#plots) {
      const curves = stresses?.along.length
        ? sidesOf(stresses.along, stresses[values])
        : SIDES.map(() => ({ x: [], y: [] }));
      const [along, drawn] = [[...(stresses?.along ?? [0, 1])], [...(stresses?.[values] ?? [])]];
      chart.draw({ range: limits(along) }, linearRange(drawn, 0), curves);
    }
  }
}

/** The two ways from the front of a clockwise outline to its rear. */
function sidesOf(along: Float32Array, values: Float32Array): Curve[] {
  const [front = 0, rear = 0] = limits([...along]).map((end) => along.indexOf(end));
  const count = along.length;
  return [1, count - 1].map((step) => {
    const points = [front];
    while (points.at(-1) !== rear) points.push(((points.at(-1) as number) + step) % count);
    points.sort((a, b) => (along[a] as number) - (along[b] as number));
    return { x: points.map((at) => along[at] as number), y: points.map((at) => values[at] as number) };
  });
}
