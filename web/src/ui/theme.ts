import { DARK, LIGHT, type Palette } from "../view/palette";

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
export const prefersReducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

/** Light or dark: as chosen, or else as the system has it. theme.css follows `data-theme` in the same way. */
export class Theme {
  readonly #events = new EventTarget();
  #choice: string | undefined;

  get name(): "light" | "dark" {
    if (this.#choice === "light" || this.#choice === "dark") return this.#choice;
    return prefersDark.matches ? "dark" : "light";
  }

  get palette(): Palette {
    return this.name === "dark" ? DARK : LIGHT;
  }

  choose(choice: string | undefined): void {
    if (choice === this.#choice) return;
    this.#choice = choice;
    this.#events.dispatchEvent(new Event("change"));
  }

  onChange(listener: () => void, signal?: AbortSignal): void {
    for (const target of [this.#events, prefersDark]) target.addEventListener("change", listener, { signal });
  }
}
