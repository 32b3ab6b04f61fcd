import { html, setText } from "../dom";
import type { CaseInfo, Snapshot } from "../engine/generated/types";
import { nearest } from "../engine/pace";
import type { Frame } from "../engine/protocol";
import { formatFixed, formatNumber } from "../format";
import type { Run } from "../run/run";
import { bindKeys } from "../view/gestures";
import { icon, iconButton } from "./icons";
import { type Abscissa, distanceBehind } from "./plots/abscissa";

const SPEEDS = { "¼×": 0.25, "½×": 0.5, "1×": 1, "2×": 2, Max: Infinity };
const SINGLE_THREAD = "More threads need a page that is cross-origin isolated";
/** The step rate is unreadable if it changes with every frame. */
const RATE_INTERVAL_MS = 500;

/** Play, step and reset, the timeline, and how far and how fast the run is going. */
export class Transport {
  readonly element: HTMLElement;
  readonly #run: Run;
  readonly #play: HTMLButtonElement;
  readonly #step: HTMLButtonElement;
  readonly #speed = html("select", { "aria-label": "Playback speed", title: "Playback speed" });
  readonly #progress = html("progress", { max: 1, "aria-label": "Progress of the run" });
  readonly #timeline = html("input", { type: "range", min: 0, step: "any", "aria-label": "Timeline", hidden: "" });
  readonly #time = html("span", { class: "time" });
  readonly #distance = html("span", { class: "time" });
  readonly #steps = html("span", { class: "steps" });
  readonly #threads = html("span", { class: "threads" });
  readonly #rate = html("span", {
    class: "rate",
    title: "The speed of the solver itself. Playback may be slower, except at Max.",
  });
  #end = 1;
  /** The snapshots of a recording. */
  #snapshots: Snapshot[] | undefined;
  #distanceAt: Abscissa | undefined;
  #rateShownAt = -Infinity;

  constructor(run: Run, signal: AbortSignal) {
    this.#run = run;
    this.#play = iconButton("play", "Play", () => run.toggle());
    this.#play.classList.add("primary");
    this.#step = iconButton("step", "Step", () => run.step());

    const speed = this.#speed;
    for (const [label, value] of Object.entries(SPEEDS)) speed.add(new Option(label, String(value)));
    speed.addEventListener("change", () => run.setSpeed(Number(speed.value)));

    this.#timeline.addEventListener("input", () => run.seek(this.#timeline.valueAsNumber));
    // The browser's own steps could fall short of the next recorded instant, and so get nowhere.
    const [back, on] = [() => run.skip(-1), () => run.skip(1)];
    bindKeys(this.#timeline, {
      arrowleft: back,
      arrowdown: back,
      arrowright: on,
      arrowup: on,
      " ": () => run.toggle(),
    });

    const readouts = html(
      "div",
      { class: "readouts" },
      this.#time,
      this.#distance,
      this.#steps,
      this.#rate,
      this.#threads,
    );
    this.element = html(
      "div",
      { class: "transport" },
      this.#play,
      this.#step,
      iconButton("reset", "Reset", () => run.reset()),
      speed,
      html("div", { class: "status" }, readouts, html("div", { class: "track" }, this.#progress, this.#timeline)),
    );
    run.on("state", () => this.#showState(), signal);
    run.on("ready", ({ threads }) => this.#showThreads(threads), signal);
    this.#showState();
  }

  begin(info: CaseInfo): void {
    this.#end = info.end;
    this.#snapshots = info.recording?.snapshots;
    this.#timeline.hidden = info.kind === "plane" && info.stages.length === 0 && !info.recording;
    this.#threads.hidden = info.recording !== undefined;
    this.#distanceAt = distanceBehind(info);
    setText(this.#rate, "");
    this.#rateShownAt = -Infinity;
  }

  show({ time, step, reached, end, ending, isReplay, stepsPerSecond }: Frame): void {
    const now = formatFixed(time, this.#end / 500);
    this.#progress.value = reached / end || 0;
    Object.assign(this.#timeline, { max: end, value: time, ariaValueText: `t = ${now}` });
    setText(this.#time, `t = ${now} / ${end === this.#end ? formatNumber(end) : formatFixed(end, this.#end / 500)}`);
    const along = this.#distanceAt;
    this.#distance.hidden = !along;
    if (along)
      setText(
        this.#distance,
        `${formatFixed(time * along.factor, (this.#end * along.factor) / 500)}${along.unit} behind`,
      );
    const outcome = (ending?.failure ?? ending?.reason) === undefined ? "finished" : "stopped";
    const live = isReplay ? `replay of step ${step}` : ending ? `${outcome} at step ${step}` : `step ${step}`;
    const place = (all: Snapshot[]) => `${nearest(all, time) + 1} of ${all.length}`;
    setText(this.#steps, this.#snapshots ? `recorded snapshot ${place(this.#snapshots)}` : live);
    if (stepsPerSecond && performance.now() - this.#rateShownAt > RATE_INTERVAL_MS) {
      this.#rateShownAt = performance.now();
      setText(this.#rate, `${formatNumber(stepsPerSecond, 2)} steps/s`);
    }
  }

  #showThreads(threads: number): void {
    setText(this.#threads, threads === 1 ? "1 thread" : `${threads} threads`);
    this.#threads.title = crossOriginIsolated ? "" : SINGLE_THREAD;
  }

  #showState(): void {
    const { playing, ended, speed } = this.#run;
    if (![...this.#speed.options].some(({ value }) => value === String(speed)))
      this.#speed.add(new Option(`${formatNumber(speed, 2)}×`, String(speed)));
    if (this.#speed.value !== String(speed)) this.#speed.value = String(speed);
    const label = playing ? "Pause" : "Play";
    // Replacing the icon between a press and its release would swallow the click.
    if (this.#play.title !== label) this.#play.replaceChildren(icon(playing ? "pause" : "play"));
    this.#play.title = this.#play.ariaLabel = label;
    this.#step.disabled = ended;
  }
}
