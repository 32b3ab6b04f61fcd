import { html, setText, svg } from "../../dom";
import { formatFixed } from "../../format";
import { clamp, extent, type Pair, pair } from "../../geometry";
import type { Run } from "../../run/run";
import type { Camera } from "../../view/camera";
import type { Keys, Pen } from "../../view/gestures";
import { iconButton } from "../icons";
import { DragTool } from "./drag-tool";
import { ObstacleTool } from "./obstacle-tool";
import type { Sketch, Tool } from "./tool";
import { VortexTool } from "./vortex-tool";

/** The step of the cursor for an arrow key, and the arm of its cross, in CSS pixels. */
const KEY_STEP = 16;
const CROSS = 5;

/** The tools of a 2-D flow: the buttons that take one in hand, and the preview of what it will add. */
export class Toolbox implements Pen {
  readonly buttons = html("div", { class: "layers senses", role: "group", "aria-label": "Add to the flow" }, "Add");
  readonly overlay: HTMLElement;
  readonly #run: Run;
  readonly #camera: Camera;
  readonly #changed: () => void;
  readonly #obstacles: ObstacleTool;
  readonly #choices = new Map<Tool, HTMLButtonElement>();
  readonly #remove = iconButton("removeObstacle", "Remove the last obstacle", () => this.#removeObstacle());
  readonly #removeVortices = iconButton("removeVortex", "Remove the last added vortices or drag", () =>
    this.#removeAddition(),
  );
  readonly #preview = svg("path", { class: "preview" });
  readonly #cross = svg("path", { class: "cross" });
  readonly #hints = { pointer: html("p", { class: "hint pointer" }), keys: html("p", { class: "hint keys" }) };
  readonly #spoken = html("p", { class: "spoken", "aria-live": "polite" });
  #chosen: Tool | undefined;
  /** The cursor, in CSS pixels from the middle of the view, with y down. */
  #cursor: Pair | undefined;
  #sketch: Sketch | undefined;
  #counts = { vortices: 0, obstacles: 0 };

  /** `changed` is called when the camera may move again. */
  constructor(run: Run, camera: Camera, changed: () => void, signal: AbortSignal) {
    [this.#run, this.#camera, this.#changed] = [run, camera, changed];
    this.#obstacles = new ObstacleTool(run, camera, signal);
    const vortices = (["anticlockwise", "clockwise"] as const).map((name) => new VortexTool(name, run, camera, signal));
    for (const tool of [...vortices, new DragTool(run, camera, signal), this.#obstacles]) {
      const choice = iconButton(tool.name, tool.label, () => this.#toggle(tool));
      choice.classList.add(tool.name);
      this.#choices.set(tool, choice);
    }
    this.buttons.append(...this.#choices.values(), this.#remove);
    this.#choices.get(this.#obstacles)?.before(this.#removeVortices);
    const preview = svg("svg", { "aria-hidden": "true" }, this.#preview, this.#cross);
    this.overlay = html("div", {}, preview, ...Object.values(this.#hints), this.#spoken);

    run.on(
      "opened",
      ({ restarted, document }) => {
        this.#choose(restarted ? this.#chosen : undefined);
        this.#confirmObstacles(document.obstacles.length);
      },
      signal,
    );
    run.on("state", () => this.#showState(), signal);
    run.on("frame", ({ added }) => this.#confirmVortices(added), signal);
  }

  get keys(): Keys {
    const keys: Keys = Object.fromEntries(
      [...this.#choices.keys()].map((tool) => [tool.key, () => this.#toggle(tool)]),
    );
    // While no tool is in hand, these keys are left to the host page.
    if (this.#inHand === this.#obstacles) keys.backspace = () => this.#obstacles.removeLast();
    else if (this.#inHand) keys.backspace = () => this.#run.removeLastAddition();
    const leave = () => (this.isDown ? this.cancel() : this.#choose(undefined));
    return this.isInHand ? { ...keys, enter: () => this.#addByKey(), escape: leave } : keys;
  }

  get isInHand(): boolean {
    return this.#inHand !== undefined;
  }

  get isDown(): boolean {
    return this.#sketch !== undefined;
  }

  moveTo(point: Pair | undefined): void {
    this.#cursor = point;
    if (point) this.#sketch?.extend(this.#camera.toPlace(point));
    this.draw();
  }

  nudge(direction: Pair, drawing: boolean): void {
    const { box, scales } = this.#camera;
    const from = this.#cursor ?? [0, 0];
    const reach = pair((axis) => extent(box)[axis] / scales[axis] / 2);
    const to = pair((axis) => clamp(from[axis] + KEY_STEP * direction[axis], -reach[axis], reach[axis]));
    if (drawing && !this.isDown) this.press();
    this.moveTo(to);
    const [x, y] = this.#camera.toPlace(to).map((value) => formatFixed(value, KEY_STEP * scales[1]));
    setText(this.#spoken, `${this.isDown ? `${this.#chosen?.stroke} to ` : ""}x ${x}, y ${y}`);
  }

  press(): void {
    this.#setSketch(this.#sketchAtCursor());
  }

  lift(): void {
    this.#sketch?.commit();
    this.cancel();
  }

  cancel(): void {
    this.#sketch?.abandon?.();
    if (this.isDown) this.#setSketch(undefined);
  }

  /** Draws the preview and the cursor. Call it whenever the camera has moved. */
  draw(): void {
    const tool = this.#inHand;
    const [x, y] = this.#cursor ?? [0, 0];
    this.#preview.setAttribute("d", (this.#sketch ?? this.#sketchAtCursor())?.preview() ?? "");
    this.#cross.setAttribute("d", `M${x - CROSS} ${y}h${2 * CROSS}M${x} ${y - CROSS}v${2 * CROSS}`);
    this.overlay.className = tool ? `tool ${tool.name} ${this.#cursor ? "aimed" : ""}` : "tool idle";
  }

  get #inHand(): Tool | undefined {
    return this.#chosen && isUsable(this.#chosen) ? this.#chosen : undefined;
  }

  #sketchAtCursor(): Sketch | undefined {
    return this.#inHand?.start(this.#camera.toPlace(this.#cursor ?? [0, 0]));
  }

  #setSketch(sketch: Sketch | undefined): void {
    this.#sketch = sketch;
    // The picture must not slide from under the pen.
    this.#camera.held = this.isDown;
    this.#changed();
    this.draw();
  }

  #addByKey(): void {
    if (!this.isDown) this.press();
    this.lift();
  }

  #removeObstacle(): void {
    // The button may be about to be disabled, and would take the keyboard focus with it.
    if (this.#run.obstacles.length === 1) this.#choices.get(this.#obstacles)?.focus();
    this.#obstacles.removeLast();
  }

  #removeAddition(): void {
    // The button may be about to be disabled, and would take the keyboard focus with it.
    if (this.#run.additions === 1) this.overlay.parentElement?.focus();
    this.#run.removeLastAddition();
  }

  #toggle(tool: Tool): void {
    if (!isUsable(tool)) return;
    this.#choose(tool === this.#chosen ? undefined : tool);
    const { activity, hints } = tool;
    const doing = activity.charAt(0).toUpperCase() + activity.slice(1);
    setText(this.#spoken, this.#chosen ? `${doing}. In the picture: ${hints.keys}` : `Not ${activity}.`);
  }

  #choose(tool: Tool | undefined): void {
    this.#chosen = tool;
    for (const means of ["pointer", "keys"] as const) setText(this.#hints[means], tool?.hints[means] ?? "");
    this.cancel();
    this.#showState();
  }

  #showState(): void {
    if (!this.isInHand) this.cancel();
    for (const [tool, choice] of this.#choices) {
      choice.ariaPressed = String(tool === this.#chosen);
      choice.hidden = !tool.isOffered;
      choice.disabled = !isUsable(tool);
      choice.title = tool.whyUnavailable ?? choice.ariaLabel ?? "";
    }
    // It is there before it is needed, since a toolbar that grew would move the picture under the pointer.
    this.#removeVortices.hidden = ![...this.#choices.keys()].some((tool) => tool !== this.#obstacles && tool.isOffered);
    this.#removeVortices.disabled = this.#run.additions === 0;
    this.#remove.hidden = !this.#obstacles.isOffered;
    this.#remove.disabled = this.#run.obstacles.length === 0;
    this.draw();
  }

  #confirmVortices(count: number): void {
    const said = `${count} ${count === 1 ? "vortex" : "vortices"} added so far.`;
    if (count > this.#counts.vortices) setText(this.#spoken, said);
    this.#counts.vortices = count;
  }

  #confirmObstacles(count: number): void {
    if (count !== this.#counts.obstacles) setText(this.#spoken, `${count} drawn obstacle${count === 1 ? "" : "s"}.`);
    this.#counts.obstacles = count;
  }
}

function isUsable({ isOffered, whyUnavailable }: Tool): boolean {
  return isOffered && whyUnavailable === undefined;
}
