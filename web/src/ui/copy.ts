import { button, setText } from "../dom";

const CONFIRM_MS = 2500;

/** A button that copies what `holder` shows. */
export function copyButton(holder: HTMLElement, label = "Copy"): HTMLButtonElement {
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(holder.textContent);
      setText(control, "Copied");
    } catch {
      // A page on plain HTTP, or in a frame, has no clipboard of that kind.
      getSelection()?.selectAllChildren(holder);
      setText(control, document.execCommand("copy") ? "Copied" : "Selected: copy it now");
    }
    setTimeout(() => setText(control, label), CONFIRM_MS);
  };
  const control = button({ "aria-live": "polite" }, copy, label);
  return control;
}
