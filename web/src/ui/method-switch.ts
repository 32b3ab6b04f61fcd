import type { Edits, LabDocument } from "../document";
import { button, html, setText } from "../dom";
import type { Method, Offer, Slider } from "../engine/generated/types";
import { formatNumber } from "../format";
import type { Run } from "../run/run";

export const METHODS: Record<Method, { name: string; title: string }> = {
  vic: { name: "Vortex-in-cell", title: "Particles whose velocity is found on a grid" },
  particles: { name: "Particles", title: "Particles that act on each other, with no grid" },
  filaments: { name: "Filaments", title: "Thin vortices, each a curve with a core" },
};

/** While a slider is dragged, the offers wait until it has rested for this long. */
const SETTLING_MS = 250;

type Settings = Edits["settings"];

/** The settings that came with an offer. An offer that moves a slider also gives it a new range. */
export function offeredSettings(settings: Settings, sliders: Slider[]): Settings {
  const isOffered = (path: string) => {
    const index = sliders.findIndex((slider) => slider.path === path);
    return index < 0 || settings.has(`sliders.${index}.min`);
  };
  return new Map([...settings].filter(([path]) => isOffered(path)));
}

/** What an offer changes in the case, as a list in words. Of the cores it names the first. */
function describe(offered: Settings): string {
  const core = [...offered.keys()].find((path) => path.startsWith("parameters.") || path.endsWith(".core.radius"));
  const phrases = [...offered].flatMap(([path, value]) => {
    const number = formatNumber(value);
    if (path === core) return `thicker cores (${path.split(".").at(-1)} = ${number})`;
    if (path === "solver.spacing") return `a coarser spacing (${number})`;
    if (path === "time.step") return `another time step (${number})`;
    if (path === "time.end") return `an earlier end (${number})`;
    return /^(solver|time)\./.test(path) ? "looser tolerances" : [];
  });
  return new Intl.ListFormat("en-GB").format(new Set(phrases));
}

/** The methods that run the case, or a case near it, in the page. Choosing another starts the run again. */
export function methodSwitch(run: Run, signal: AbortSignal): HTMLElement {
  /** The case's own method comes first. */
  let offers: Offer[] = [];
  /** The user's settings when the present method was chosen, some of which its offer may have replaced. */
  let before: Settings = new Map();

  const offered = (): Settings => offeredSettings(run.settings, run.info?.sliders ?? []);
  const usersSettings = (): Settings => {
    const replaced = offered();
    const kept = [...run.settings].filter(([path]) => !replaced.has(path));
    return new Map([...kept, ...[...before].filter(([path]) => replaced.has(path))]);
  };
  const choose = (method: Method) => {
    const offer = offers.find((offer) => offer.method === method);
    if (!offer || method === run.method) return;
    before = usersSettings();
    run.restartWith({
      method: offer === offers[0] ? undefined : method,
      settings: new Map([...before, ...offer.settings]),
    });
  };

  const choices = (Object.keys(METHODS) as Method[]).map((method) => {
    const { name } = METHODS[method];
    // A layer is called "Particles" too.
    return { method, control: button({ "aria-label": `${name} method` }, () => choose(method), name) };
  });
  const controls = choices.map(({ control }) => control);
  const group = html("div", { class: "layers methods", role: "group", "aria-label": "Method" }, ...controls);
  const note = html("p", { class: "remark", role: "status" });
  const element = html("section", { class: "method", hidden: "" }, html("h3", {}, "Method"), group, note);

  // Whether a change was taken or refused, it ends up showing what is running.
  const show = () => {
    for (const { method, control } of choices) {
      const offer = offers.find((offer) => offer.method === method);
      const [{ title }, changes] = [METHODS[method], describe(new Map(offer?.settings))];
      control.hidden = !offer && method !== run.method;
      control.title = changes ? `${title}. Here it needs ${changes}` : title;
      control.ariaPressed = String(method === run.method);
    }
    element.hidden = controls.filter(({ hidden }) => !hidden).length < 2;
    const [changes, own] = [describe(offered()), offers[0]?.method];
    const way = own ? ` Choose ${METHODS[own].name} for the case as it was.` : "";
    setText(note, changes && `To run here by this method, the case has ${changes}.${way}`);
  };
  run.on("state", show, signal);

  const ask = async (document: LabDocument) => {
    const own = { ...document, method: undefined, settings: usersSettings() };
    // The worker may be stopped meanwhile.
    const reply = await run.query("offers", own).catch(() => offers);
    if (document.origin !== run.document?.origin) return;
    offers = reply;
    show();
  };
  let timer: number | undefined;
  run.on(
    "opened",
    ({ info, document, restarted }) => {
      clearTimeout(timer);
      if (!restarted) [offers, before] = [[], new Map()];
      if (info.recording) return;
      if (offers.length === 0) void ask(document);
      // A question would start a worker for an element that has given up its own.
      else timer = window.setTimeout(() => run.seen && !signal.aborted && ask(document), SETTLING_MS);
    },
    signal,
  );
  return element;
}
