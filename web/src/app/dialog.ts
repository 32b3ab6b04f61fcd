import { html } from "../dom";
import { iconButton } from "../ui/icons";

/** A modal dialog with a heading, which Escape, its button or a click beside it closes. */
export function dialogOf(name: string, title: string, ...contents: Node[]): HTMLDialogElement {
  const dialog = html("dialog", { class: name, "aria-labelledby": `${name}-title`, closedby: "any" });
  const close = iconButton("close", "Close", () => dialog.close());
  const heading = html("h2", { id: `${name}-title` }, title);
  dialog.append(html("header", {}, heading, close), html("div", { class: "body" }, ...contents));
  document.body.append(dialog);
  return dialog;
}
