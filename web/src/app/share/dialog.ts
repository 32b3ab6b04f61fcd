import { button, html, setText } from "../../dom";
import { messageOf } from "../../engine/protocol";
import { addressWith } from "../../link/address";
import type { Run } from "../../run/run";
import { home, isOpaque } from "../../site/home";
import { copyButton } from "../../ui/copy";
import type { Instrument } from "../../ui/instrument";
import { withCode } from "../../ui/messages";
import type { Theme } from "../../ui/theme";
import { dialogOf } from "../dialog";
import { saveFile } from "../save/file";
import { EmbedChoices } from "./choices";
import { downloads } from "./downloads";
import { linkOf, presetOf } from "./link";
import { offlinePage } from "./offline";
import { type Attributes, elementSnippet, frameSnippet, packageSnippet } from "./snippets";
import { StartChoice } from "./start-choice";

const LOCAL = /^(localhost|127\.[\d.]+|\[::1\]|)$/;
/** Mail and chat programs may cut a longer link. */
const LONG_LINK = 8000;

interface Shared {
  name: string;
  title: string;
  /** The `state` of a link that opens at time 0, and that of one that opens at the time on view. */
  states: [early: string, late: string];
  /** The attributes that name the flow at time 0, if it is a preset with at most some keys changed. */
  preset?: Attributes;
  hasDraft: boolean;
}

function snippet(name: string, advice: string): { element: HTMLElement; code: HTMLElement } {
  const code = html("code");
  const text = html("pre", { tabindex: 0, role: "group", "aria-label": `Text of the ${name}` }, code);
  const element = html("div", { class: "snippet" }, html("p", {}, advice), text, copyButton(code, `Copy ${name}`));
  return { element, code };
}

/** The link to what is running, and the ways to put it into a course. */
export class ShareDialog {
  readonly #run: Run;
  readonly #instrument: Instrument;
  readonly #theme: Theme;
  readonly #dialog: HTMLDialogElement;
  readonly #notice = html("p", { class: "notice", role: "status" });
  readonly #choices = new EmbedChoices(() => this.#update());
  readonly #linkStart = new StartChoice("link", () => this.#update());
  readonly #embedStart = new StartChoice("embed", () => this.#update());
  readonly #preview = html("div", { class: "preview" });
  readonly #link = snippet(
    "link",
    "It holds the whole case, your changes and your view. Nothing is stored on a server.",
  );
  readonly #frame = snippet("iframe", "For Moodle, Canvas and most other places: paste it into the page's HTML view.");
  readonly #element = snippet(
    "element",
    "For a page whose scripts you control. It takes its height from its contents.",
  );
  readonly #package = snippet("script", "For your own program, with no picture. The package has the element too.");
  #shared: Shared | undefined;

  constructor(run: Run, instrument: Instrument, theme: Theme) {
    [this.#run, this.#instrument, this.#theme] = [run, instrument, theme];
    const hosted =
      home && !isOpaque ? this.#embedding(home) : [html("p", {}, "To embed a run, open wakelab from a web server.")];
    const parts = html(
      "div",
      { class: "parts" },
      html("h3", {}, "Link"),
      this.#link.element,
      this.#linkStart.element,
      ...hosted,
    );
    this.#dialog = dialogOf("share", "Share", this.#notice, parts);
    this.#dialog.addEventListener("close", () => this.#preview.replaceChildren());
  }

  async open(): Promise<void> {
    const run = this.#run;
    run.pause();
    const { document: open, info } = run;
    try {
      if (!open || !info) throw new Error("No case is open.");
      if (info.recording)
        throw new Error("It is a recording. Send its file, which plays when it is dropped on the page.");
      const states = await Promise.all([linkOf(run, { ...open, time: 0 }), linkOf(run, open)]);
      const { name, text, files } = await run.query("caseFiles", open);
      const { plots: _, ...unchosen } = open.view;
      const preset = presetOf(open, unchosen);
      const set = preset?.changes.map((change) => change.join("=")).join("; ");
      const attributes = preset && { case: preset.name, ...(set && { set }) };
      this.#shared = { name, title: document.title, states, preset: attributes, hasDraft: open.draft !== undefined };
      const options = preset
        ? { case: preset.name, ...(set && { set: Object.fromEntries(preset.changes) }) }
        : { text };
      if (home) setText(this.#package.code, packageSnippet(home, options, [...files.keys()]));
    } catch (error) {
      return run.reportProblem("This cannot be shared by a link", error);
    }
    this.#linkStart.offer(open, true);
    // Students usually watch from the start, but a fixed camera may then show nothing.
    this.#embedStart.offer(open, open.view.window !== undefined);
    this.#choices.fill(info.sliders, this.#instrument.plots);
    this.#dialog.showModal();
    this.#update();
  }

  #embedding(site: URL): HTMLElement[] {
    const save = async () => {
      if (!this.#shared) return;
      const [{ name, title }, flow] = [this.#shared, this.#flowOf(this.#shared)];
      saveFile(`${name}.html`, await offlinePage(site, { ...flow, ...this.#choices.attributes }, title));
    };
    this.#choices.element.append(this.#embedStart.element);
    const fail = (error: unknown) => {
      this.#notice.replaceChildren(...withCode(messageOf(error)));
      this.#notice.scrollIntoView({ block: "nearest" });
    };
    return [
      html("h3", {}, "Put it into a course page"),
      html("div", { class: "designer" }, this.#choices.element, this.#preview),
      this.#frame.element,
      html(
        "div",
        { class: "snippet" },
        html(
          "p",
          {},
          "With no server: one HTML file of this embed. It runs offline, or uploaded to a course as a file.",
        ),
        button({}, () => save().catch(fail), "Save as a page"),
      ),
      html("h3", {}, "For developers"),
      this.#element.element,
      this.#package.element,
      downloads(site),
    ];
  }

  /** The attributes that name the flow of an embed, as readably as they can. */
  #flowOf({ states, preset }: Shared): Attributes {
    return this.#embedStart.isLate ? { state: states[1] } : (preset ?? { state: states[0] });
  }

  #update(): void {
    if (!this.#shared) return;
    const { title, states, hasDraft } = this.#shared;
    const link = addressWith(location.href, { state: states[this.#linkStart.isLate ? 1 : 0] });
    setText(this.#link.code, link);
    const cautions = [
      LOCAL.test(location.hostname) &&
        "This page is on your own computer, so its links and embeds work only here. For students, put the site on a server, or give them a file.",
      link.length > LONG_LINK && "The link is long, and mail or chat programs may cut it. A saved case is safer there.",
      hasDraft && "The text in the editor has not been run, so it is not shared.",
    ];
    setText(this.#notice, cautions.filter(Boolean).join(" "));
    if (!home || isOpaque) return;

    const [flow, { attributes, level }] = [this.#flowOf(this.#shared), this.#choices];
    // An address cannot change a preset's keys, but it can hold the changed case.
    setText(
      this.#frame.code,
      frameSnippet(home, { ...("set" in flow ? { state: states[0] } : flow), ...attributes }, title, level),
    );
    setText(this.#element.code, elementSnippet(home, { ...flow, ...attributes }));
    const { autoplay: _, ...still } = attributes;
    const lab = this.#preview.firstElementChild ?? this.#preview.appendChild(html("wake-lab"));
    for (const name of ["case", "set", "state"]) if (!(name in flow)) lab.removeAttribute(name);
    for (const [name, value] of Object.entries({ ...flow, theme: this.#theme.name, ...still }))
      lab.setAttribute(name, value);
  }
}
