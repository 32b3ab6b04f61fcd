import type { CaseInfo, PackedVolume } from "../engine/generated/types";
import type { Frame, Section, ViewRequest } from "../engine/protocol";
import { formatNumber } from "../format";
import type { Pair } from "../geometry";
import type { PictureState } from "../link/state";
import { floorSpacingOf, OrbitCamera } from "../view/space/orbit-camera";
import type { Activity, Surface } from "../view/surface";
import { type BodyMesh, bodyMesh, placedMesh } from "../view/volume/body-mesh";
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
const OPACITY_CELLS = 3;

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
  #domain: Pick<CaseInfo, "periods" | "ground"> = { periods: [], ground: undefined };
  #bodies: BodyMesh | undefined;
  /** The bodies where the case defines them, and the number of triangles of each. */
  #defined: { mesh: BodyMesh; counts: number[] } | undefined;
  #opacityLength = 1;
  #frame: Frame | undefined;
  #layout: VolumeLayout | undefined;
  #prepared: { volume: PackedVolume; faintest: number; grid: MarchGrid } | undefined;
  readonly #theme: Theme;

  constructor(theme: Theme, changed: () => void) {
    this.#theme = theme;
    this.layers = new LayerButtons(["surfaces", "volume", "slice", "particles", "copies"], () => {
      this.#controls.showFor(this.layers.on);
      this.#quality.reset();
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

  get viewRequest(): ViewRequest {
    const layers = this.layers.on;
    return {
      layers: layers.has("particles") ? ["particles"] : [],
      cut: layers.has("slice") ? this.#controls.cut : undefined,
      coarse: this.#quality.isSlow,
    };
  }

  begin(info: CaseInfo, peak: number): void {
    this.#domain = info;
    this.#bodies = bodyMesh(info.solids.triangles);
    this.#defined = this.#bodies && { mesh: this.#bodies, counts: info.solids.triangleCounts };
    this.camera.isBroadside = this.#bodies !== undefined;
    this.#frame = undefined;
    this.layers.offer("copies", info.periods.some(Boolean), "This case is not periodic");
    this.#controls.begin(info, peak);
    this.layers.begin(info);
    this.#controls.showFor(this.layers.on);
    this.#quality.reset();
    this.camera.turnTo("oblique");
    this.camera.reframe();
  }

  show(frame: Frame): void {
    const [previous, { volume, placements }] = [this.#frame, frame];
    if (!previous && volume) {
      this.#opacityLength = OPACITY_CELLS * Math.max(...volume.spacing);
      // A body's wake is cut along its length, facing the camera.
      this.#controls.cutAcross(this.#bodies ? 1 : naturalCut(volume, this.#domain.periods));
    }
    if (this.#defined && placements?.length && previous?.step !== frame.step)
      this.#bodies = placedMesh(this.#defined.mesh, this.#defined.counts, placements);
    // A moved slice brings the same volume again, which need not be prepared again.
    const isSame = previous?.step === frame.step && previous.volume?.roots.length === volume?.roots.length;
    this.#frame = isSame ? { ...frame, volume: previous.volume } : frame;
  }

  save(): PictureState {
    return { ...this.#controls.save(), ...this.camera.save() };
  }

  restore(state: PictureState): void {
    this.#controls.restore(state);
    this.camera.restore(state);
  }

  prepare(): void {
    const volume = this.#frame?.volume;
    this.#layout = volume && layOutVolume(volume, this.#domain, this.#bodies?.bounds, this.layers.on.has("copies"));
    if (this.#layout) this.camera.setFocus(this.#layout.focus, this.#layout.anchor, this.#layout.outline);
  }

  async draw(surface: Surface, pixels: Pair, activity: Activity): Promise<void> {
    const { volume, particles, isReplay = false }: Partial<Frame> = this.#frame ?? {};
    const layout = this.#layout;
    if (!volume || !layout) return;
    const { projection, axis } = this.camera;
    const { levels, colourLimit } = this.#controls;
    const layers = new Set(this.layers.on);
    const scene: VolumeScene = {
      ...{ projection, pixels, layers, layout, volume, levels, colourLimit },
      detail: this.#quality.detail(activity),
      palette: this.#theme.palette,
      grid: this.#gridOf(volume, levels[0] * (layers.has("volume") ? FAINTEST : 1)),
      section: layers.has("slice") ? this.#section : undefined,
      particles: layers.has("particles") ? particles : undefined,
      bodies: this.#bodies?.vertices,
      opacityLength: this.#opacityLength,
      floorSpacing: axis ? undefined : floorSpacingOf(projection),
    };
    const isShown = await surface.draw<VolumeScene>(pixels, VolumeRenderer, scene, (milliseconds) =>
      this.#quality.learn(activity, milliseconds, surface.isSoftware),
    );
    if (!isShown) return;
    const sides = layout.box.max.map((end, along) => formatNumber(end - (layout.box.min[along] ?? 0), 3));
    const squares = `${layout.isGround ? "Ground" : "Floor"} squares: ${formatNumber(floorSpacingOf(projection))}`;
    const caption = layout.floor === undefined ? `Box: ${sides.join(" × ")}` : squares;
    this.#compass.draw(projection, axis, pixels, caption, this.#domain.ground);
    this.#key.show(scene, isReplay);
  }

  /** A replay has only the slice that was on view at its time. */
  get #section(): Section | undefined {
    if (!this.#frame?.isReplay) return this.#frame?.section;
    const [{ section }, { axis, share }] = [this.#frame, this.#controls.cut];
    return section?.axis === axis && section.share === share ? section : undefined;
  }

  #gridOf(volume: PackedVolume, faintest: number): MarchGrid {
    if (this.#prepared?.volume !== volume || this.#prepared.faintest !== faintest) {
      this.#prepared = { volume, faintest, grid: marchGrid(volume, faintest, this.#domain.periods.map(Boolean)) };
    }
    return this.#prepared.grid;
  }
}
