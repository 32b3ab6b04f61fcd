import { button, html } from "../dom";
import type { Method } from "../engine/generated/types";
import type { Run } from "../run/run";

export const METHODS: Record<Method, { name: string; title: string }> = {
  vic: { name: "Vortex-in-cell", title: "Particles whose velocity is found on a grid" },
  particles: { name: "Particles", title: "Particles that act on each other, with no grid" },
  filaments: { name: "Filaments", title: "Thin vortices, each a curve with a core" },
};

/** The methods that the case is valid for. Choosing another starts the run again. */
export function methodSwitch(run: Run, signal: AbortSignal): HTMLElement {
  const choices = (Object.keys(METHODS) as Method[]).map((method) => {
    const { name, title } = METHODS[method];
    const choose = () => method === run.method || run.restartWith({ method });
    // A layer is called "Particles" too.
    return { method, control: button({ title, "aria-label": `${name} method` }, choose, name) };
  });
  const controls = choices.map(({ control }) => control);
  const group = html("div", { class: "layers methods", role: "group", "aria-label": "Method" }, ...controls);
  const element = html("section", { class: "method", hidden: "" }, html("h3", {}, "Method"), group);
  run.on(
    "opened",
    ({ info: { methods } }) => {
      element.hidden = methods.length < 2;
      for (const { method, control } of choices) control.hidden = !methods.includes(method);
    },
    signal,
  );
  // Whether a change was taken or refused, it ends up showing what is running.
  const showMethod = () => {
    for (const { method, control } of choices) control.ariaPressed = String(method === run.method);
  };
  run.on("state", showMethod, signal);
  return element;
}
