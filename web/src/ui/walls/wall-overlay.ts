import { html, svg } from "../../dom";
import type { CaseInfo, Layer } from "../../engine/generated/types";
import type { Frame } from "../../engine/protocol";
import { formatNumber, roundDown } from "../../format";
import type { Placements } from "../../placement";
import type { Camera } from "../../view/camera";
import { profileGain, profileShapes } from "./profile-shapes";
import { fullShear, separationMarks, shearBands } from "./shear-shapes";
import { solidShapes } from "./solid-shapes";

/** The legend's measure of speed is at most this long, in CSS pixels. */
const MEASURE = 48;
/** The pitch of the solids' hatching. */
const HATCH = 7;
/** The profiles keep their gain until it is out by this factor, so that they can be seen to change. */
const SLACK = 1.25;

/** What lies over a 2-D flow with walls: the solids, the profiles, the wall shear, and their legend. */
export class WallOverlay {
  readonly element: HTMLElement;
  readonly #camera: Camera;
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
    const parts = [clip, hatch, this.#profiles, this.#edges, this.#area, this.#bands, this.#signs, this.#marks];
    this.element = html("div", { class: "walls" }, svg("svg", { "aria-hidden": "true" }, ...parts), this.#legend);
  }

  begin(info: CaseInfo): void {
    [this.#info, this.#solidsView, this.#gain] = [info, "", Infinity];
  }

  draw(frame: Frame, layers: ReadonlySet<Layer>): void {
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
    if (!(this.#gain > ideal / SLACK && this.#gain < ideal * SLACK)) this.#gain = ideal;
    // A fluid at rest has no scale.
    const shapes = Number.isFinite(ideal) ? profileShapes(profiles, this.#gain, this.#camera) : [];
    this.#profiles.replaceChildren(...shapes);
    if (shapes.length === 0) return [];
    const pixels = this.#gain / this.#camera.scale;
    const speed = roundDown(MEASURE / pixels);
    const measure = key("measure", `u = ${formatNumber(speed)}`);
    measure.style.setProperty("--length", `${speed * pixels}px`);
    return [measure];
  }
}

function key(kind: string, text: string): HTMLElement {
  return html("li", { class: kind }, text);
}
