/** The system's preferences. theme.css follows the same ones. */

export const prefersDark = matchMedia("(prefers-color-scheme: dark)");
export const prefersStillness = matchMedia("(prefers-reduced-motion: reduce)");
