import { html } from "../../dom";
import type { Quantity } from "../../engine/generated/types";

/** The list from which a plot is added. */
export class PlotPicker {
  readonly element = html("select", { "aria-label": "Add a plot" });

  constructor(pick: (name: string) => void) {
    const { element } = this;
    const commit = () => element.value && pick(element.value);
    // In a closed list each arrow or letter changes the value at once. That is only browsing, until Enter is pressed.
    let isBrowsing = false;
    element.addEventListener("keydown", ({ key }) => {
      isBrowsing = key !== "Enter";
      setTimeout(() => (isBrowsing = false));
    });
    element.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !element.value) return;
      event.preventDefault();
      commit();
    });
    element.addEventListener("change", () => isBrowsing || commit());
    element.addEventListener("blur", () => (element.value = ""));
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
