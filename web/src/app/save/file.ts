import { html } from "../../dom";
import { shellSafe } from "../../ui/offer";

/** A file's address lasts long enough for the browser to ask where to save it. */
const LIFETIME_MS = 60_000;

export function saveFile(name: string, ending: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  html("a", { href, download: shellSafe(name) + ending }).click();
  setTimeout(() => URL.revokeObjectURL(href), LIFETIME_MS);
}
