/** The system's preferences. theme.css follows the same ones. */

import { DARK, LIGHT, type Palette } from "../view/palette";

export const prefersDark = matchMedia("(prefers-color-scheme: dark)");
export const prefersStillness = matchMedia("(prefers-reduced-motion: reduce)");

export function currentPalette(): Palette {
  return prefersDark.matches ? DARK : LIGHT;
}
