import { button, html } from "../dom";
import type { Preset } from "../engine/api";
import type { Run } from "../run/run";

/** Lists the solver's presets by group, and marks the one that is open. */
export function bindGallery(gallery: HTMLElement, run: Run, choose: (preset: string) => void): void {
  const card = ({ name, title, description }: Preset) =>
    button(
      { "data-preset": name },
      () => choose(name),
      html("strong", {}, title),
      html("span", { "aria-hidden": "true" }, description),
    );

  run.on("ready", ({ presets }) => {
    const groups = [...new Set(presets.map(({ group }) => group))];
    gallery.replaceChildren(
      ...groups.map((group) =>
        html("section", {}, html("h3", {}, group), ...presets.filter((preset) => preset.group === group).map(card)),
      ),
    );
  });
  run.on("opened", ({ source }) => {
    for (const entry of gallery.querySelectorAll("button")) {
      entry.ariaCurrent = String(entry.dataset.preset === source.label);
    }
  });
}
