import { html, svg } from "../../dom";
import type { CaseInfo, Layer } from "../../engine/generated/types";
import type { Frame } from "../../engine/protocol";
import { formatNumber, roundDown } from "../../format";
import type { Placements } from "../../placement";
import { ARROW_PITCH, type Arrow } from "../../view/arrows";
import type { Camera } from "../../view/camera";
import { arrow } from "../svg-path";
import { profileGain, profileShapes } from "./profile-shapes";
import { fullShear, separationMarks, shearBands } from "./shear-shapes";
import { solidShapes } from "./solid-shapes";

/** The legend's measure of speed is at most this long, in CSS pixels. */
const MEASURE = 48;
/** The pitch of the solids' hatching. */
const HATCH = 7;
/** The profiles and the arrows keep their gain until it is out by this factor, so that they can be seen to change. */
const SLACK = 1.25;

/** The longest arrow is about this long, in CSS pixels. */
const LONGEST_ARROW = 1.4 * ARROW_PITCH;

/** What lies over a 2-D flow: the velocity arrows, the solids, the profiles, the wall shear, and their legend. */
export class WallOverlay {
  readonly element: HTMLElement;
  readonly #camera: Camera;
  readonly #arrows = svg("path", { class: "velocity" });
  readonly #profiles = svg("g");
  readonly #edges = svg("g");
  readonly #area = svg("path", { id: "solid", fill: "url(#hatch)" });
  readonly #bands = svg("g", { "clip-path": "url(#in-solid)" });
  readonly #signs = svg("g");
  readonly #marks = svg("g");
  readonly #legend = html("ul", { class: "legend", "aria-label": "Key to the walls" });
  #info: CaseInfo | undefined;
  #solidsView = "";
  #gain = Infinity;
  #arrowGain = Infinity;

  constructor(camera: Camera) {
    this.#camera = camera;
    const clip = svg("clipPath", { id: "in-solid" }, svg("use", { href: "#solid" }));
    // Hatching tells a solid from a band of the zebra.
    const tile = { width: HATCH, height: HATCH };
    const hatch = svg(
      "pattern",
      { id: "hatch", ...tile, patternUnits: "userSpaceOnUse" },
      svg("rect", tile),
      svg("path", { d: `M0 ${HATCH}L${HATCH} 0` }),
    );
    const parts = [
      clip,
      hatch,
      this.#arrows,
      this.#profiles,
      this.#edges,
      this.#area,
      this.#bands,
      this.#signs,
      this.#marks,
    ];
    this.element = html("div", { class: "walls" }, svg("svg", { "aria-hidden": "true" }, ...parts), this.#legend);
  }

  begin(info: CaseInfo): void {
    [this.#info, this.#solidsView, this.#gain, this.#arrowGain] = [info, "", Infinity, Infinity];
  }

  draw(frame: Frame, layers: ReadonlySet<Layer>, arrows: Arrow[]): void {
    const [info, camera] = [this.#info, this.#camera];
    if (!info) return;
    this.#drawSolids(info, frame.placements);
    const keys = [
      ...this.#drawShear((layers.has("shear") && frame.walls) || []),
      ...this.#drawProfiles((layers.has("profiles") && frame.profiles) || [], info),
    ];
    const { averageFrom = Infinity } = info;
    if (keys.length > 0 && frame.time > averageFrom)
      keys.push(key("note", `means since t = ${formatNumber(averageFrom)}`));
    keys.push(...this.#drawArrows(arrows));
    if (camera.stretch !== 1) keys.push(key("note", `y stretched ${formatNumber(camera.stretch)}×`));
    this.#legend.replaceChildren(...keys);
  }

  #drawSolids(info: CaseInfo, placements: Placements): void {
    const view = JSON.stringify([this.#camera.box, this.#camera.scales, placements]);
    if (view === this.#solidsView) return;
    this.#solidsView = view;
    const { area, edges, signs } = solidShapes(info, placements, this.#camera);
    this.#area.setAttribute("d", area);
    this.#edges.replaceChildren(...edges);
    this.#signs.replaceChildren(...signs);
  }

  /** Draws the wall shear, and gives its entries for the legend. */
  #drawShear(walls: NonNullable<Frame["walls"]>): HTMLElement[] {
    const full = fullShear(walls);
    this.#bands.replaceChildren(...shearBands(walls, full, this.#camera));
    this.#marks.replaceChildren(...separationMarks(walls, this.#camera));
    if (walls.length === 0) return [];
    return [
      key("shear forward", "forward shear"),
      key("shear reversed", `reversed (full width: ${formatNumber(full, 2)})`),
      key("separation", "separation"),
      key("reattachment", "reattachment"),
    ];
  }

  #drawProfiles(profiles: NonNullable<Frame["profiles"]>, { solids: { box } }: CaseInfo): HTMLElement[] {
    const ideal = box && profiles.length > 0 ? profileGain(profiles, box) : Infinity;
    this.#gain = steadied(this.#gain, ideal);
    // A fluid at rest has no scale.
    const shapes = Number.isFinite(ideal) ? profileShapes(profiles, this.#gain, this.#camera) : [];
    this.#profiles.replaceChildren(...shapes);
    return shapes.length > 0 ? [measure("u =", this.#gain / this.#camera.scale)] : [];
  }

  #drawArrows(arrows: Arrow[]): HTMLElement[] {
    const ideal = LONGEST_ARROW / arrows.reduce((most, { velocity }) => Math.max(most, Math.hypot(...velocity)), 0);
    const gain = steadied(this.#arrowGain, ideal);
    const shown = arrows.filter(({ velocity }) => gain * Math.hypot(...velocity) > 1);
    this.#arrowGain = gain;
    this.#arrows.setAttribute(
      "d",
      shown.map(({ middle, velocity: [u, v] }) => arrow(middle, [gain * u, gain * v])).join(""),
    );
    return shown.length > 0 ? [measure("arrow for u =", gain)] : [];
  }
}

function steadied(gain: number, ideal: number): number {
  return gain > ideal / SLACK && gain < ideal * SLACK ? gain : ideal;
}

/** The legend's line for a round speed, given the pixels that stand for unit speed. */
function measure(label: string, pixels: number): HTMLElement {
  const speed = roundDown(MEASURE / pixels);
  const entry = key("measure", `${label} ${formatNumber(speed)}`);
  entry.style.setProperty("--length", `${speed * pixels}px`);
  return entry;
}

function key(kind: string, text: string): HTMLElement {
  return html("li", { class: kind }, text);
}
