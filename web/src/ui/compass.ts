import { button, html, setText, svg } from "../dom";
import { boxAround, type Pair, pair } from "../geometry";
import { dot } from "../space";
import type { OrbitCamera, Projection, Viewpoint } from "../view/space/orbit-camera";
import { Axes } from "./axes";

const ARM = 22;
const VIEWS: Record<Viewpoint, { label: string; title: string; key: string }> = {
  oblique: { label: "3-D", title: "Oblique view", key: "o" },
  x: { label: "x", title: "View along x", key: "x" },
  y: { label: "y", title: "View along y", key: "y" },
  z: { label: "z", title: "View along z", key: "z" },
};
const AXIS_NAMES: Record<"x" | "y" | "z", [string, string]> = { x: ["y", "z"], y: ["x", "z"], z: ["x", "y"] };

export const ORBIT_WORDS = {
  follow: "Fit",
  keys: "arrows orbit, or pan with Shift, plus and minus zoom, X, Y and Z look along an axis, O obliquely, F fits the flow.",
};

/** Which way a 3-D camera looks: the choice of views, and a triad or, in an axis view, ruled axes. */
export class Compass {
  readonly buttons = html("div", { class: "layers viewpoints", role: "group", "aria-label": "Views" });
  readonly overlay = html("div", { class: "compass" });
  readonly keys: Record<string, () => void> = {};
  readonly #camera: OrbitCamera;
  readonly #choices = new Map<string, HTMLElement>();
  readonly #axes = new Axes();
  readonly #triad = svg("svg", { class: "triad", viewBox: "-36 -36 72 72", "aria-hidden": "true" });
  readonly #caption = html("p", { class: "caption" });
  readonly #ground = html("div", { class: "ground" });

  constructor(camera: OrbitCamera, changed: () => void) {
    this.#camera = camera;
    for (const [viewpoint, { label, title, key }] of Object.entries(VIEWS)) {
      const turn = () => {
        camera.turnTo(viewpoint as Viewpoint);
        changed();
      };
      this.keys[key] = turn;
      this.#choices.set(viewpoint, button({ title, "aria-label": title }, turn, label));
    }
    this.buttons.append(...this.#choices.values());
  }

  /** `caption` gives the scale where there are no axes to do so. */
  draw(
    projection: Projection,
    axis: OrbitCamera["axis"],
    pixels: Pair,
    caption: string,
    ground: number | undefined,
  ): void {
    for (const [viewpoint, choice] of this.#choices) choice.ariaPressed = String(viewpoint === this.#camera.viewpoint);
    if (!axis) {
      this.#drawTriad(projection);
      setText(this.#caption, caption);
      this.overlay.replaceChildren(this.#triad, this.#caption);
      return;
    }
    const middle = pair((side) => dot(projection.target, projection.basis[side]));
    const view = boxAround(middle, [projection.scale * pixels[0], projection.scale * pixels[1]]);
    this.#axes.draw(view, pixels, AXIS_NAMES[axis], true);
    this.#ground.hidden = ground === undefined || axis === "z";
    this.#ground.style.top = `${Math.max(0, (view.max[1] - (ground ?? 0)) / projection.scale)}px`;
    this.overlay.replaceChildren(this.#ground, this.#axes.element);
  }

  #drawTriad({ basis: [across, up] }: Projection): void {
    const arms = ([0, 1, 2] as const).flatMap((axis) => {
      const [x, y] = [across[axis], -up[axis]];
      const reach = ARM + 8 / Math.max(Math.hypot(x, y), 0.3);
      return [
        svg("path", { d: `M0 0L${ARM * x} ${ARM * y}` }),
        svg("text", { x: reach * x, y: reach * y + 4 }, "xyz".charAt(axis)),
      ];
    });
    this.#triad.replaceChildren(...arms);
  }
}
