import { button, html } from "../dom";
import type { Preset } from "../engine/generated/types";
import type { Run } from "../run/run";
import { presetSource, urlSource } from "../run/source";
import { home } from "../site/home";
import { recordedPreset, recordingAddress } from "../site/recordings";
import { prefersReducedMotion } from "../ui/theme";
import { dialogOf } from "./dialog";

/** The address of a preset's thumbnail. The single offline file has them all inside. */
function thumbnailOf(name: string): string {
  return (
    Reflect.get(globalThis, "wakelab_thumbnails")?.[name] ??
    new URL(`thumbnails/${name}.webp`, home ?? location.href).href
  );
}

/** Lists the presets by topic: one topic at a time beside the picture, and all of them in a dialog. */
export function bindGallery(list: HTMLElement, opener: HTMLButtonElement, run: Run): void {
  const overview = html("div");
  const dialog = dialogOf("gallery", "Gallery", overview);
  opener.addEventListener("click", () => dialog.showModal());

  const card =
    (key: string) =>
    ({ name, title, description }: Preset) => {
      const choose = () => {
        dialog.close();
        const recording = recordingAddress(name);
        run.open(recording ? urlSource(recording) : presetSource(name), !prefersReducedMotion.matches);
      };
      const picture = html("img", { loading: "lazy", src: thumbnailOf(name), alt: "", width: 360, height: 240 });
      const hint = html("span", { id: `${key}-${name}` }, description);
      const labels = { "aria-label": title, "aria-describedby": hint.id, title: description };
      return button(
        { class: "card", [`data-${key}`]: name, ...labels },
        choose,
        picture,
        html("strong", {}, title),
        hint,
      );
    };

  // Where the list is a strip, this stands in for the groups' headings.
  const picker = html("select", { "aria-label": "Group of presets" });
  const unfold = (group: string) => {
    picker.value = group;
    for (const fold of list.querySelectorAll("details")) fold.open = fold.dataset.group === group;
  };
  picker.addEventListener("change", () => unfold(picker.value));

  run.on("ready", ({ presets }) => {
    const groups = [...new Set(presets.map(({ group }) => group))];
    const cardsOf = (group: string, key: string) => presets.filter((preset) => preset.group === group).map(card(key));
    const folds = groups.map((group) => {
      const cards = cardsOf(group, "preset");
      const heading = html("summary", {}, html("b", {}, group), html("small", {}, String(cards.length)));
      const fold = html("details", { "data-group": group }, heading, html("div", {}, ...cards));
      fold.addEventListener("toggle", () => fold.open && unfold(group));
      return fold;
    });
    picker.replaceChildren(...groups.map((group) => new Option(group)));
    list.replaceChildren(picker, ...folds);
    overview.replaceChildren(
      ...groups.flatMap((group) => [html("h3", {}, group), html("div", { class: "cards" }, ...cardsOf(group, "card"))]),
    );
    unfold(picker.value);
  });
  run.on("opened", ({ document: { origin }, restarted }) => {
    if (restarted) return;
    for (const entry of list.querySelectorAll("button")) {
      const isOpen = entry.dataset.preset === ("preset" in origin ? origin.preset : recordedPreset(origin));
      entry.ariaCurrent = String(isOpen);
      if (!isOpen) continue;
      unfold(entry.closest("details")?.dataset.group ?? "");
      entry.scrollIntoView({ block: "nearest", inline: "nearest" });
    }
  });
}
