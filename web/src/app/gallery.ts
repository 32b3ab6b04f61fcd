import { button, html } from "../dom";
import type { Preset } from "../engine/api";
import type { Run } from "../run/run";

/** Lists the solver's presets by group, one group at a time, and marks the one that is open. */
export function bindGallery(gallery: HTMLElement, run: Run, choose: (preset: string) => void): void {
  const card = ({ name, title, description }: Preset) =>
    button(
      { "data-preset": name },
      () => choose(name),
      html("strong", {}, title),
      html("span", { "aria-hidden": "true" }, description),
    );

  // Where the gallery is a strip, this stands in for the groups' headings.
  const picker = html("select", { "aria-label": "Group of presets" });
  const unfold = (group: string) => {
    picker.value = group;
    for (const fold of gallery.querySelectorAll("details")) fold.open = fold.dataset.group === group;
  };
  picker.addEventListener("change", () => unfold(picker.value));

  run.on("ready", ({ presets }) => {
    const groups = [...new Set(presets.map(({ group }) => group))];
    const folds = groups.map((group) => {
      const cards = presets.filter((preset) => preset.group === group).map(card);
      const heading = html("summary", {}, html("h3", {}, group), html("small", {}, String(cards.length)));
      const fold = html("details", { "data-group": group }, heading, html("div", {}, ...cards));
      fold.addEventListener("toggle", () => fold.open && unfold(group));
      return fold;
    });
    picker.replaceChildren(...groups.map((group) => new Option(group)));
    gallery.replaceChildren(picker, ...folds);
    unfold(picker.value);
  });
  run.on("opened", ({ source, restarted }) => {
    if (restarted) return;
    for (const entry of gallery.querySelectorAll("button")) {
      const isOpen = entry.dataset.preset === source.label;
      entry.ariaCurrent = String(isOpen);
      if (!isOpen) continue;
      unfold(entry.closest("details")?.dataset.group ?? "");
      entry.scrollIntoView({ block: "nearest", inline: "nearest" });
    }
  });
}
