import type { CaseInfo } from "../engine/api";
import type { Cloud } from "../engine/cloud";
import type { Frame, Interest, Moment, Section } from "../engine/protocol";
import { formatNumber } from "../format";
import type { Pair } from "../geometry";
import type { ViewState } from "../link/state";
import type { Scales } from "../run/scales";
import { OrbitCamera, rulingOf } from "../view/space/orbit-camera";
import type { Activity, Surface } from "../view/surface";
import { type BodyMesh, bodyMesh } from "../view/volume/body-mesh";
import { layOutVolume, naturalCut, type VolumeLayout } from "../view/volume/layout";
import { type MarchGrid, marchGrid } from "../view/volume/march-grid";
import { Quality } from "../view/volume/quality";
import { FAINTEST, VolumeRenderer, type VolumeScene } from "../view/volume/volume-renderer";
import { Compass, ORBIT_WORDS } from "./compass";
import { LayerButtons } from "./layer-buttons";
import type { Theme } from "./theme";
import type { View } from "./view";
import { VolumeControls } from "./volume-controls";
import { VolumeKey } from "./volume-key";

/** The volume is opaque over this many cells at the inner level: about the width of a resolved core. */
const MURK_CELLS = 3;

/** The picture of a flow on a 3-D grid, or of 3-D particles. */
export class VolumeView implements View {
  readonly camera = new OrbitCamera();
  readonly parts: View["parts"];
  readonly keys: View["keys"];
  readonly words = ORBIT_WORDS;
  readonly adapts = true;
  readonly layers: LayerButtons;
  readonly #controls: VolumeControls;
  readonly #compass: Compass;
  readonly #key = new VolumeKey();
  readonly #quality = new Quality();
  #domain: Pick<CaseInfo, "periods" | "ground"> = { periods: [] };
  #bodies: BodyMesh | undefined;
  #isNewCase = true;
  #murk = 1;
  #frame: Frame | undefined;
  #moment: Moment | undefined;
  #layout: VolumeLayout | undefined;
  #prepared: { cloud: Cloud; faintest: number; grid: MarchGrid } | undefined;
  readonly #theme: Theme;

  constructor(theme: Theme, changed: () => void) {
    this.#theme = theme;
    this.layers = new LayerButtons(["surfaces", "volume", "slice", "particles", "copies"], () => {
      this.#controls.showFor(this.layers.on);
      this.#quality.unlearn();
      if (this.camera.following) this.camera.follow();
      changed();
    });
    this.#controls = new VolumeControls(changed);
    this.#compass = new Compass(this.camera, changed);
    this.keys = this.#compass.keys;
    this.parts = {
      toolbar: [this.layers.element, this.#compass.buttons],
      overlay: [this.#compass.overlay, this.#key.element],
      settings: this.#controls.elements,
    };
  }

  get interest(): Interest {
    const layers = this.layers.on;
    return {
      layers: layers.has("particles") ? ["particles"] : [],
      cut: layers.has("slice") ? this.#controls.cut : undefined,
      thrifty: this.#quality.isStrained,
    };
  }

  begin(info: CaseInfo, scales: Scales, restarted: boolean): void {
    this.#domain = info;
    this.#bodies = bodyMesh(info.solids.triangles);
    this.camera.isBroadside = this.#bodies !== undefined;
    this.#isNewCase = !restarted;
    this.#frame = this.#moment = undefined;
    this.layers.offer("copies", info.periods.some(Boolean), "This case is not periodic");
    this.#controls.begin(info, scales.vorticity, restarted);
    this.layers.begin(info, restarted);
    this.#controls.showFor(this.layers.on);
    if (!restarted) {
      this.#quality.unlearn();
      this.camera.turnTo("oblique");
    }
    if (this.camera.following) this.camera.reframe();
  }

  show(frame: Frame): void {
    const [previous, { cloud }] = [this.#frame, frame];
    if (!previous && cloud) {
      this.#murk = MURK_CELLS * Math.max(...cloud.spacing);
      // A body's wake is cut along its length, facing the camera.
      if (this.#isNewCase) this.#controls.cutAcross(this.#bodies ? 1 : naturalCut(cloud, this.#domain.periods));
    }
    // A moved slice brings the same cloud again, which need not be prepared again.
    const isSame = previous?.step === frame.step && previous.cloud?.roots.length === cloud?.roots.length;
    this.#frame = isSame ? { ...frame, cloud: previous.cloud } : frame;
  }

  save(): ViewState {
    return { ...this.#controls.save(), ...this.camera.save() };
  }

  restore(state: ViewState): void {
    this.#controls.restore(state);
    this.camera.restore(state);
  }

  review(moment: Moment | undefined): void {
    this.#moment = moment;
  }

  prepare(): void {
    const cloud = (this.#moment ?? this.#frame)?.cloud;
    this.#layout = cloud && layOutVolume(cloud, this.#domain, this.#bodies?.bounds, this.layers.on.has("copies"));
    if (this.#layout) this.camera.setFocus(this.#layout.focus, this.#layout.anchor, this.#layout.outline);
  }

  async draw(surface: Surface, pixels: Pair, activity: Activity): Promise<void> {
    const [cloud, layout, isReplay] = [(this.#moment ?? this.#frame)?.cloud, this.#layout, this.#moment !== undefined];
    if (!cloud || !layout) return;
    const { lens, axis } = this.camera;
    const { levels, colourLimit } = this.#controls;
    const layers = new Set(this.layers.on);
    const scene: VolumeScene = {
      ...{ lens, pixels, layers, layout, cloud, levels, colourLimit },
      detail: this.#quality.detail(activity),
      palette: this.#theme.palette,
      grid: this.#gridOf(cloud, levels[0] * (layers.has("volume") ? FAINTEST : 1)),
      section: layers.has("slice") ? this.#section : undefined,
      particles: layers.has("particles") ? (this.#moment ?? this.#frame)?.particles : undefined,
      bodies: this.#bodies?.vertices,
      murk: this.#murk,
      ruling: axis ? undefined : rulingOf(lens),
    };
    const isShown = await surface.draw<VolumeScene>(pixels, VolumeRenderer, scene, (milliseconds) =>
      this.#quality.learn(activity, milliseconds, surface.isSoftware),
    );
    if (!isShown) return;
    const sides = layout.box.max.map((end, along) => formatNumber(end - (layout.box.min[along] ?? 0), 3));
    const squares = `${layout.isGround ? "Ground" : "Floor"} squares: ${formatNumber(rulingOf(lens))}`;
    const caption = layout.floor === undefined ? `Box: ${sides.join(" × ")}` : squares;
    this.#compass.draw(lens, axis, pixels, caption, this.#domain.ground);
    this.#key.show(scene, isReplay);
  }

  /** A moment has only the slice that was on view at its time. */
  get #section(): Section | undefined {
    if (!this.#moment) return this.#frame?.section;
    const [{ section }, { axis, share }] = [this.#moment, this.#controls.cut];
    return section?.axis === axis && section.share === share ? section : undefined;
  }

  #gridOf(cloud: Cloud, faintest: number): MarchGrid {
    if (this.#prepared?.cloud !== cloud || this.#prepared.faintest !== faintest) {
      this.#prepared = { cloud, faintest, grid: marchGrid(cloud, faintest, this.#domain.periods.map(Boolean)) };
    }
    return this.#prepared.grid;
  }
}
