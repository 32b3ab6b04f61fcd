import { html } from "../../dom";
import type { Quantity } from "../../engine/generated/types";

/** The list from which a plot is added. Its value is empty, except while the keyboard browses it. */
export class PlotPicker {
  readonly element = html("select", { "aria-label": "Add a plot" });

  constructor(pick: (name: string) => void) {
    const { element } = this;
    const commit = () => element.value && pick(element.value);
    // In a closed list an arrow or a letter changes the value while its own event is handled. That is only browsing.
    let isBrowsing = false;
    const onKey = (event: KeyboardEvent) => {
      if (event.key === "Escape") element.value = "";
      else if (event.key !== "Enter") {
        isBrowsing = true;
        setTimeout(() => (isBrowsing = false));
      } else if (element.value) {
        event.preventDefault();
        commit();
      }
    };
    element.addEventListener("keydown", onKey);
    element.addEventListener("keypress", onKey);
    element.addEventListener("change", () => isBrowsing || commit());
    // An opened list reports no change if the browsed name is chosen in it.
    element.addEventListener("keyup", ({ key }) => key === "Enter" && commit());
    for (const type of ["pointerdown", "blur"]) element.addEventListener(type, () => (element.value = ""));
  }

  offer(quantities: Quantity[]): void {
    const groups = new Map<string, HTMLElement>();
    for (const { name, title, group } of quantities) {
      if (!groups.has(group)) groups.set(group, html("optgroup", { label: group }));
      groups.get(group)?.append(new Option(title, name));
    }
    this.element.replaceChildren(new Option("Add a plot", ""), ...groups.values());
  }
}
