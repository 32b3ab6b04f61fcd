/** What the layout in `styles/layout.css` needs and CSS cannot do. */

import { html } from "../dom";
import { icon } from "./icons";

/** The room between the picture and a control that has been brought out from under it, in CSS pixels. */
const CLEARANCE = 32;
/** So much of the panel's end is padding, and no reason to scroll. */
const PADDING = 12;

/** Says when the panel has more below, and lets the whole element scroll if its host gives it too little height. */
export function watchOverflow(lab: HTMLElement, panel: HTMLElement, signal: AbortSignal): void {
  const cue = html("p", { class: "more-below", "aria-hidden": "true", hidden: "" }, "More below", icon("down"));
  const update = () => {
    cue.hidden = panel.scrollTop > 0 || panel.scrollHeight <= panel.clientHeight + PADDING;
    lab.classList.toggle("cramped", panel.offsetTop + panel.offsetHeight > lab.clientHeight + 1);
  };
  const observer = new ResizeObserver(update);
  for (const part of [lab, panel, ...panel.children]) observer.observe(part);
  signal.addEventListener("abort", () => observer.disconnect());
  panel.addEventListener("scroll", update);
  panel.append(cue);
}

export function keepFocusInSight(lab: HTMLElement, main: HTMLElement, panel: HTMLElement): void {
  // A control stays active while its window is left. Coming back to the window must not scroll the page.
  let kept: Element | null = null;
  panel.addEventListener("focusout", () => (kept = (panel.getRootNode() as ShadowRoot).activeElement));
  panel.addEventListener("focusin", () => {
    const focused = panel.querySelector(":focus-visible");
    if (focused && focused !== kept) uncover(focused, lab, main);
  });
}

/** Scrolls `part` of the panel into sight. The browser would leave it under `main`, which sticks to the window's top. */
export function uncover(part: Element, lab: HTMLElement, main: HTMLElement): void {
  part.scrollIntoView({ block: "nearest", behavior: "instant" });
  const [{ top, left }, cover] = [part.getBoundingClientRect(), main.getBoundingClientRect()];
  if (top >= cover.bottom || left >= cover.right) return;
  // Only the browser knows which box scrolls, so it is asked to bring the place above `part` to that box's top.
  const place = html("div", { style: "position: absolute" });
  place.style.top = `${top - lab.getBoundingClientRect().top + lab.scrollTop - cover.height - CLEARANCE}px`;
  lab.append(place);
  place.scrollIntoView({ block: "nearest", behavior: "instant" });
  place.remove();
}
