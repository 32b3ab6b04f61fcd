import { nameOf } from "../document";
import { html, setText } from "../dom";
import type { Run } from "../run/run";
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
    this.element = html("section", { class: "about" }, title, recording, description, citation);
    run.on(
      "opened",
      ({ info, document }) => {
        setText(title, info.title || nameOf(document));
        setText(recording, describeRecording(info));
        setText(description, info.description);
        setText(citation, info.source && `Source: ${info.source}.`);
      },
      signal,
    );
  }
}
