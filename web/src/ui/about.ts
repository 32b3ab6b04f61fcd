import { nameOf } from "../document";
import { button, html, setText } from "../dom";
import type { Run } from "../run/run";
import { presetSource } from "../run/source";
import { recordedPreset } from "../site/recordings";
import { describeRecording } from "./recording-note";

/** What the case is, what to watch, and where it comes from. */
export class About {
  readonly element: HTMLElement;

  constructor(run: Run, signal: AbortSignal) {
    const title = html("h2");
    const paragraph = (name: string) => html("p", { class: name });
    const [recording, description, citation] = [
      paragraph("recording"),
      paragraph("description"),
      paragraph("citation"),
    ];
    let preset: string | undefined;
    const ownRun = button(
      { hidden: "" },
      () => preset && run.open(presetSource(preset), false),
      "Run this case yourself",
    );
    this.element = html("section", { class: "about" }, title, recording, description, citation, ownRun);
    run.on(
      "opened",
      ({ info, document }) => {
        setText(title, info.title || nameOf(document));
        setText(recording, describeRecording(info));
        preset = info.recording && recordedPreset(document.origin);
        ownRun.hidden = !preset;
        setText(description, info.description);
        setText(citation, info.source && `Source: ${info.source}.`);
      },
      signal,
    );
  }
}
