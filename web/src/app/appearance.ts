import { rememberedTheme } from "../site/remembered-theme";
import { icon } from "../ui/icons";
import type { Theme } from "../ui/theme";

/** The switch between light and dark. Until it is used, the system decides. */
export function bindAppearance(control: HTMLButtonElement, theme: Theme): void {
  const show = () => {
    document.documentElement.dataset.theme = theme.name;
    control.ariaPressed = String(theme.name === "dark");
  };
  control.append(icon("theme"));
  control.addEventListener("click", () => {
    theme.choose(theme.name === "dark" ? "light" : "dark");
    rememberedTheme.set(theme.name);
  });
  theme.onChange(show);
  theme.choose(rememberedTheme.get());
  show();
}
