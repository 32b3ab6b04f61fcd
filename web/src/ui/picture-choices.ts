import { isEqual, withChoices } from "../document";
import { PICTURE_KEYS, type PictureState, type ViewState } from "../link/state";
import type { Run } from "../run/run";
import type { View } from "./view";

/** Keeps the controls and the camera of one stage's picture in step with the document, both ways. */
export class PictureChoices {
  readonly #run: Run;
  readonly #view: View;
  readonly #stage: number;
  /** The settings that the case itself asks for. */
  readonly #own: PictureState;
  /** The user's choices, as the document and the view last agreed on them. */
  #agreed: PictureState = {};

  /** The view must have begun the stage and have had a frame, on which some of its defaults depend. */
  constructor(run: Run, view: View, stage: number) {
    [this.#run, this.#view, this.#stage] = [run, view, stage];
    this.#own = this.#settings;
    this.read();
  }

  /** Takes over the direction from which the user was looking at another stage, unless this one has its own choices. */
  follow(other: PictureChoices): void {
    if (!this.#view.camera.orbit || Object.keys(this.#agreed).length > 0) return;
    const { viewpoint, bearing } = other.#agreed;
    this.#view.restore({ viewpoint, bearing });
  }

  /** Applies the document's choices, and tells whether they had changed. */
  read(): boolean {
    const view = this.#run.document?.view ?? {};
    const choices = withChoices({}, everyKey(this.#stage === 0 ? view : view.stages?.[this.#stage - 1]));
    if (isEqual(choices, this.#agreed)) return false;
    this.#agreed = choices;
    const settings = { ...this.#own, ...choices };
    this.#view.layers.choose(settings.layers ?? []);
    this.#view.restore(settings);
    return true;
  }

  /** Writes into the document where the settings differ from the case's own. */
  write(): void {
    const differs = ([key, value]: [string, unknown]) => !isEqual(value, this.#own[key as keyof PictureState]);
    const choices = everyKey(Object.fromEntries(Object.entries(this.#settings).filter(differs)));
    if (isEqual(choices, this.#agreed)) return;
    this.#agreed = withChoices({}, choices);
    this.#run.changeView(this.#stage === 0 ? choices : { stages: this.#laterStages });
  }

  get #settings(): PictureState {
    const { names, on } = this.#view.layers;
    return { layers: names.filter((name) => on.has(name)), ...this.#view.save() };
  }

  get #laterStages(): ViewState["stages"] {
    const stages = [...(this.#run.document?.view.stages ?? [])];
    stages[this.#stage - 1] = this.#agreed;
    const count = stages.findLastIndex((choices) => Object.keys(choices ?? {}).length > 0) + 1;
    return count > 0 ? Array.from(stages.slice(0, count), (choices) => choices ?? {}) : undefined;
  }
}

/** The choices in a fixed order, with undefined for those that are not made. */
function everyKey(choices: PictureState = {}): PictureState {
  return Object.fromEntries(PICTURE_KEYS.map((key) => [key, choices[key]]));
}
