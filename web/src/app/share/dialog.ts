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
import { offlinePage } from "./offline";
import { type Attributes, elementSnippet, frameSnippet, packageSnippet } from "./snippets";
import { presetOf, stateOf } from "./state";

const LOCAL = /^(localhost|127\.[\d.]+|\[::1\]|)$/;
/** Mail and chat programs may cut a longer link. */
const LONG_LINK = 8000;

interface Shared {
  name: string;
  title: string;
  state: string;
  /** The attributes that name the flow, as readably as they can. */
  flow: Attributes;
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
    const parts = html("div", { class: "parts" }, html("h3", {}, "Link"), this.#link.element, ...hosted);
    this.#dialog = dialogOf("share", "Share", this.#notice, parts);
    this.#dialog.addEventListener("close", () => this.#preview.replaceChildren());
  }

  async open(): Promise<void> {
    const [run, { view }] = [this.#run, this.#instrument];
    run.pause();
    try {
      const [state, { name, text, files }] = await Promise.all([stateOf(run, view), run.query("caseFiles")]);
      const { plots: _, ...unchosen } = view;
      const preset = presetOf(run, unchosen);
      const set = preset?.changes.map((change) => change.join("=")).join("; ");
      const flow: Attributes = preset ? { case: preset.name, ...(set && { set }) } : { state };
      this.#shared = { name, title: document.title, state, flow };
      const options = preset
        ? { case: preset.name, ...(set && { set: Object.fromEntries(preset.changes) }) }
        : { text };
      if (home) setText(this.#package.code, packageSnippet(home, options, [...files.keys()]));
    } catch (error) {
      return run.reportProblem("This cannot be shared by a link", error);
    }
    const link = addressWith(location.href, { state: this.#shared.state });
    setText(this.#link.code, link);
    const cautions = [
      LOCAL.test(location.hostname) &&
        "This page is on your own computer, so its links and embeds work only here. For students, put the site on a server, or give them a file.",
      link.length > LONG_LINK && "The link is long, and mail or chat programs may cut it. A saved case is safer there.",
    ];
    setText(this.#notice, cautions.filter(Boolean).join(" "));
    this.#choices.fill(this.#instrument);
    this.#dialog.showModal();
    this.#update();
  }

  #embedding(site: URL): HTMLElement[] {
    const file = (name: string, label: string) =>
      html("a", { href: new URL(`downloads/${name}`, site).href, download: "" }, label);
    const save = async () => {
      if (!this.#shared) return;
      const { name, title, flow } = this.#shared;
      saveFile(name, ".html", await offlinePage(site, { ...flow, ...this.#choices.attributes }, title));
    };
    const fail = (error: unknown) => this.#notice.replaceChildren(...withCode(messageOf(error)));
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
      html(
        "p",
        { class: "downloads" },
        "All of wakelab, with its lessons, is in ",
        file("wakelab-site.zip", "a zip for a course system"),
        ". The application also comes as ",
        file("wakelab.html", "one offline file"),
        ".",
      ),
    ];
  }

  #update(): void {
    if (!this.#shared || !home || isOpaque) return;
    const { title, state, flow } = this.#shared;
    const { attributes, level } = this.#choices;
    // An address cannot change a preset's keys, but it can hold the changed case.
    setText(
      this.#frame.code,
      frameSnippet(home, { ...("set" in flow ? { state } : flow), ...attributes }, title, level),
    );
    setText(this.#element.code, elementSnippet(home, { ...flow, ...attributes }));
    const { autoplay: _, ...still } = attributes;
    const lab = this.#preview.firstElementChild ?? this.#preview.appendChild(html("wake-lab", flow));
    for (const [name, value] of Object.entries({ theme: this.#theme.name, ...still })) lab.setAttribute(name, value);
  }
}
