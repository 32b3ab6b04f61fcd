import { zipSync } from "fflate";
import { button, html } from "../../dom";
import { formatFixed } from "../../format";
import type { Run } from "../../run/run";
import type { Instrument } from "../../ui/instrument";
import { bindDropDown } from "../drop-down";
import { saveFile } from "./file";
import { screenshot } from "./screenshot";
import { recordVideo } from "./video";

const SCREENSHOT_SCALE = 2;

function zipOf(files: Record<string, Uint8Array>): Blob {
  return new Blob([zipSync(files, { level: 1 }) as Uint8Array<ArrayBuffer>], { type: "application/zip" });
}

/** Fills the menu of what can be saved. */
export function bindSaving(opener: HTMLElement, menu: HTMLElement, run: Run, { viewer }: Instrument): void {
  const close = bindDropDown(opener, menu);
  let open = { name: "wakelab", title: "", end: 1 };
  let time = 0;
  let isRecordingVideo = false;
  run.on("opened", ({ info: { title, end }, recipe: { origin } }) => {
    open = { name: "preset" in origin ? origin.preset : origin.name.replace(/(-checkpoint)?\.\w+$/, ""), title, end };
  });
  run.on("frame", (frame) => {
    time = frame.time;
  });
  const capture = (scale: number) =>
    screenshot(viewer, open.title, `t = ${formatFixed(run.reviewed?.time ?? time, open.end / 500)}`, scale);

  async function caseFile(): Promise<[string, Blob]> {
    const { name, text, files } = await run.query("caseFiles");
    if (files.size === 0) return [".toml", new Blob([text], { type: "application/toml" })];
    // A path that leads out of the folder would do so on unpacking too.
    const inside = (path: string) =>
      path
        .split(/[/\\]/)
        .filter((part) => !/^(\.*|\w:)$/.test(part))
        .join("/");
    const contents = [[`${inside(name)}.toml`, new Blob([text])] as const, ...files];
    const entries = contents.map(async ([path, content]) => [
      inside(path),
      new Uint8Array(await content.arrayBuffer()),
    ]);
    return [".zip", zipOf(Object.fromEntries(await Promise.all(entries)))];
  }

  async function picture(): Promise<[string, Blob]> {
    const canvas = await capture(SCREENSHOT_SCALE);
    const png = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve));
    if (!png) throw new Error("The browser made no picture.");
    return [".png", png];
  }

  async function video(): Promise<[string, Blob]> {
    if (isRecordingVideo) throw new Error("One is being recorded already.");
    isRecordingVideo = true;
    try {
      const { video, ending } = await recordVideo(run, () => capture(Math.min(devicePixelRatio, SCREENSHOT_SCALE)));
      return [ending, video];
    } finally {
      isRecordingVideo = false;
    }
  }

  async function vtk(): Promise<[string, Blob]> {
    const files = await run.query("vtk");
    const [only, ...others] = Object.entries(files);
    return only && others.length === 0 ? [`-${only[0]}`, new Blob([only[1]])] : ["-vtk.zip", zipOf(files)];
  }

  const entry = (label: string, hint: string, make: () => Promise<[string, Blob]>) => {
    const save = async () => {
      const { name } = open;
      close();
      try {
        if (!run.current) throw new Error("No case is open.");
        saveFile(name, ...(await make()));
      } catch (error) {
        run.reportProblem(`Could not save the ${label.toLowerCase()}`, error);
      }
    };
    return button({}, save, html("strong", {}, label), html("span", {}, hint));
  };
  menu.append(
    entry("Case", "TOML, with your changes", caseFile),
    entry("Checkpoint", "To resume from here, in the page or on the command line", async () => [
      "-checkpoint.wakelab",
      await run.query("checkpoint"),
    ]),
    entry("Picture", "PNG of what is on view", picture),
    entry("Video", "Runs the case again and records it", video),
    entry("Diagnostics", "CSV of everything that can be plotted", async () => [
      ".csv",
      new Blob([await run.query("csv")], { type: "text/csv" }),
    ]),
    entry("Flow field", "VTK, for ParaView", vtk),
  );
}
