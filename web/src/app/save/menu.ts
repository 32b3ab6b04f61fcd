import { type LabDocument, nameOf } from "../../document";
import { button, html, setText } from "../../dom";
import type { Frame } from "../../engine/protocol";
import { formatFixed } from "../../format";
import type { Run } from "../../run/run";
import type { Instrument } from "../../ui/instrument";
import { bindDropDown } from "../drop-down";
import { caseFile, checkpointFile, type SavedFile } from "./document";
import { saveFile, zipOf } from "./file";
import { screenshot } from "./screenshot";
import { csvOf } from "./table";
import { recordVideo } from "./video";

const SCREENSHOT_SCALE = 2;

/** Fills the menu of what can be saved. */
export function bindSaving(opener: HTMLElement, menu: HTMLElement, run: Run, { viewer, plots }: Instrument): void {
  const close = bindDropDown(opener, menu);
  let frame: Frame | undefined;
  run.on("frame", (latest) => (frame = latest));
  const timeOf = (time = 0) => `t = ${formatFixed(time, (run.info?.end ?? 1) / 500)}`;
  const capture = (scale: number) => screenshot(viewer, run.info?.title ?? "", timeOf(frame?.time), scale);

  async function picture(): Promise<SavedFile> {
    const canvas = await capture(SCREENSHOT_SCALE);
    const png = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve));
    if (!png) throw new Error("The browser made no picture.");
    return [".png", png];
  }

  async function video(): Promise<SavedFile> {
    const { video, ending } = await recordVideo(run, () => capture(Math.min(devicePixelRatio, SCREENSHOT_SCALE)));
    return [ending, video];
  }

  async function table(): Promise<SavedFile> {
    const runs = [run, plots.comparison.kept].flatMap((each, index) => {
      const [name, diagnostics] = [`${each?.info?.method}${index > 0 ? "_earlier" : ""}`, each?.diagnostics];
      return diagnostics ? [[name, diagnostics] satisfies [string, unknown]] : [];
    });
    return [".csv", new Blob([csvOf(runs)], { type: "text/csv" })];
  }

  async function vtk(): Promise<SavedFile> {
    const files = Object.entries(await run.query("vtk"));
    const [only, ...others] = files;
    return only && others.length === 0 ? [`-${only[0]}`, new Blob([only[1]])] : ["-vtk.zip", zipOf(files)];
  }

  /** A recording has neither the case nor the solver's state. In a replay, that state is later than the picture. */
  const entry = (
    label: string,
    hint: string,
    needs: "case" | "solver" | "nothing",
    make: (document: LabDocument) => Promise<SavedFile>,
  ) => {
    let isSaving = false;
    const note = html("span", {}, hint);
    const showState = () => {
      const isLacking = needs !== "nothing" && run.info?.recording !== undefined;
      control.disabled = isSaving || !run.document || isLacking;
      const isLater = needs === "solver" && frame?.isReplay;
      const later = `Of ${timeOf(frame?.reached)}, where the solver is, and not of the replay`;
      setText(note, isLacking ? "A recording does not hold this" : isLater ? later : hint);
    };
    const save = async () => {
      const { document } = run;
      if (!document) return;
      close();
      isSaving = true;
      showState();
      try {
        const [ending, content] = await make(document);
        saveFile(nameOf(document) + ending, content);
      } catch (error) {
        run.reportProblem(`Could not save the ${label.toLowerCase()}`, error);
      }
      isSaving = false;
      showState();
    };
    const control = button({ disabled: "" }, save, html("strong", {}, label), note);
    run.on("frame", showState);
    return control;
  };
  menu.append(
    entry("Case", "TOML, with your changes and your view", "case", (document) => caseFile(run, document)),
    entry("Checkpoint", "To resume from here, in the page or on the command line", "solver", (document) =>
      checkpointFile(run, document),
    ),
    entry("Picture", "PNG of what is on view", "nothing", picture),
    entry("Video", "Runs the case again and records it", "nothing", video),
    entry("Diagnostics", "CSV of everything that can be plotted", "nothing", table),
    entry("Flow field", "VTK, for ParaView", "solver", vtk),
  );
}
