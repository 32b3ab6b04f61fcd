import { html, setText, svg } from "../dom";
import type { Brush } from "../engine/api";
import { formatFixed } from "../format";
import { clamp, extent, type Pair, pair } from "../geometry";
import type { Run } from "../run/run";
import { Stroke } from "../run/stroke";
import type { Camera } from "../view/camera";
import type { Keys, Pen } from "../view/gestures";
import { iconButton } from "./icons";

const SIGNS = { anticlockwise: 1, clockwise: -1 };
type Sense = keyof typeof SIGNS;

/** In CSS pixels, as are the next two. */
const KEY_STEP = 16;
const LEAST_RADIUS = 3;
const CROSS = 5;
const HINTS = {
  pointer: "Click or tap for a vortex, drag for a sheet.",
  keys: "Arrows aim, Shift and arrows draw a sheet, Enter adds, Escape leaves.",
};

/** Adds vortices to a plane flow: the buttons that take the tool in hand, and the preview of what it will add. */
export class VortexTool implements Pen {
  readonly buttons = html("div", { class: "layers senses", role: "group", "aria-label": "Add vortices" }, "Add");
  readonly overlay: HTMLElement;
  readonly #run: Run;
  readonly #camera: Camera;
  readonly #changed: () => void;
  readonly #choices = new Map<Sense, HTMLButtonElement>();
  readonly #rings = svg("path", { class: "rings" });
  readonly #cross = svg("path", { class: "cross" });
  readonly #spoken = html("p", { class: "spoken", "aria-live": "polite" });
  #brush: Brush | undefined;
  #sense: Sense | undefined;
  /** In CSS pixels from the middle of the view, y down. */
  #cursor: Pair | undefined;
  #stroke: Stroke | undefined;
  #added = 0;

  /** `changed` is called when the camera may move again. */
  constructor(run: Run, camera: Camera, changed: () => void, signal: AbortSignal) {
    [this.#run, this.#camera, this.#changed] = [run, camera, changed];
    for (const sense of Object.keys(SIGNS) as Sense[]) {
      const choice = iconButton(sense, `Add ${sense} vortices`, () => this.#toggle(sense));
      choice.classList.add(sense);
      this.#choices.set(sense, choice);
    }
    this.buttons.append(...this.#choices.values());
    const hints = Object.entries(HINTS).map(([means, hint]) => html("p", { class: `hint ${means}` }, hint));
    const preview = svg("svg", { "aria-hidden": "true" }, this.#rings, this.#cross);
    this.overlay = html("div", {}, preview, ...hints, this.#spoken);

    run.on(
      "opened",
      ({ brush, restarted }) => {
        this.#brush = brush;
        this.#choose(restarted ? this.#sense : undefined);
      },
      signal,
    );
    run.on("state", () => this.#showState(), signal);
    run.on("frame", ({ added }) => this.#confirm(added), signal);
  }

  get keys(): Keys {
    const choosing = { a: () => this.#toggle("anticlockwise"), c: () => this.#toggle("clockwise") };
    // At other times Escape is the host page's.
    const leave = () => (this.isDown ? this.cancel() : this.#choose(undefined));
    return this.isInHand ? { ...choosing, enter: () => this.#addByKey(), escape: leave } : choosing;
  }

  get isInHand(): boolean {
    return this.#sense !== undefined && this.#isUsable;
  }

  get isDown(): boolean {
    return this.#stroke !== undefined;
  }

  moveTo(point: Pair | undefined): void {
    this.#cursor = point;
    if (point) this.#stroke?.extend(this.#camera.toPlace(point));
    this.draw();
  }

  nudge(direction: Pair, drawing: boolean): void {
    const { box, scale } = this.#camera;
    const from = this.#cursor ?? [0, 0];
    const reach = pair((axis) => extent(box)[axis] / scale / 2);
    const to = pair((axis) => clamp(from[axis] + KEY_STEP * direction[axis], -reach[axis], reach[axis]));
    if (drawing && !this.isDown) this.press();
    this.moveTo(to);
    const [x, y] = this.#camera.toPlace(to).map((value) => formatFixed(value, KEY_STEP * scale));
    setText(this.#spoken, `${this.isDown ? "Sheet to " : ""}x ${x}, y ${y}`);
  }

  press(): void {
    this.#setStroke(this.#brush && new Stroke(this.#brush, this.#camera.toPlace(this.#cursor ?? [0, 0])));
  }

  lift(): void {
    if (this.#stroke && this.#sense) this.#run.addVortices(this.#stroke.vortices(SIGNS[this.#sense]));
    this.cancel();
  }

  cancel(): void {
    if (this.isDown) this.#setStroke(undefined);
  }

  /** To be called whenever the camera has moved. */
  draw(): void {
    const camera = this.#camera;
    const [x, y] = this.#cursor ?? [0, 0];
    const points = this.#stroke?.places.map((place) => camera.toPoint(place)) ?? [[x, y]];
    const r = Math.max((this.#brush?.radius ?? 0) / camera.scale, LEAST_RADIUS);
    const ring = ([x, y]: Pair) => `M${x - r} ${y}a${r} ${r} 0 0 0 ${2 * r} 0a${r} ${r} 0 0 0 ${-2 * r} 0`;
    this.#rings.setAttribute("d", points.map(ring).join(""));
    this.#cross.setAttribute("d", `M${x - CROSS} ${y}h${2 * CROSS}M${x} ${y - CROSS}v${2 * CROSS}`);
    this.overlay.className = this.isInHand ? `tool ${this.#sense} ${this.#cursor ? "aimed" : ""}` : "tool idle";
  }

  get #isUsable(): boolean {
    return this.#brush !== undefined && !this.#run.ended;
  }

  #setStroke(stroke: Stroke | undefined): void {
    this.#stroke = stroke;
    // The picture must not slide from under the pen.
    this.#camera.held = this.isDown;
    this.#changed();
    this.draw();
  }

  #addByKey(): void {
    if (!this.isDown) this.press();
    this.lift();
  }

  #toggle(sense: Sense): void {
    if (!this.#isUsable) return;
    this.#choose(sense === this.#sense ? undefined : sense);
    setText(
      this.#spoken,
      this.#sense ? `Adding ${sense} vortices. In the picture: ${HINTS.keys}` : "Not adding vortices.",
    );
  }

  #choose(sense: Sense | undefined): void {
    this.#sense = sense;
    this.cancel();
    this.#showState();
  }

  #showState(): void {
    if (!this.#isUsable) this.cancel();
    for (const [sense, choice] of this.#choices) {
      choice.ariaPressed = String(sense === this.#sense);
      choice.disabled = !this.#isUsable;
      choice.title = this.#run.ended ? "The run has ended. Reset it to add vortices" : (choice.ariaLabel ?? "");
    }
    this.draw();
  }

  #confirm(added: number): void {
    if (added > this.#added) setText(this.#spoken, `${added} ${added === 1 ? "vortex" : "vortices"} added so far.`);
    this.#added = added;
  }
}
