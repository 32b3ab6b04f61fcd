/** The application: one `<wake-lab>`, with a gallery, an editor, and ways to open, save and share. */

import "../app/app.css";
import { bindAppearance } from "../app/appearance";
import { EditorPanel } from "../app/editor/panel";
import { bindGallery } from "../app/gallery";
import { bindFiles } from "../app/open/bind";
import { bindSaving } from "../app/save/menu";
import { ShareDialog } from "../app/share/dialog";
import { bindTabHistory } from "../app/tab-history";
import { bindUndo } from "../app/undo";
import { nameOf } from "../document";
import { find } from "../dom";
import { defineElement } from "../element/define";
import { partsOf } from "../element/parts";
import { setSolverSource } from "../engine/solver-files";
import { home } from "../site/home";
import { isolate } from "../site/isolate";
import { siteSolver } from "../site/solver";

function start(): void {
  setSolverSource(siteSolver);
  defineElement();
  const { run, theme, instrument } = partsOf.get(find("wake-lab")) ?? {};
  if (!run || !theme || !instrument) throw new Error("<wake-lab> is not defined");

  bindAppearance(find("#theme"), theme);
  bindGallery(find("#presets"), find("#gallery"), run);
  const editor = new EditorPanel(find("#editor"), find("#edit"), run);
  bindFiles(
    { button: find("#open"), fitButton: find("#fit"), picker: find("#picker"), hint: find("#drop-hint") },
    run,
    editor,
    theme,
  );
  bindUndo(find("#undo"), find("#redo"), run);
  bindSaving(find("#save"), find("#save-menu"), run, instrument);
  const share = new ShareDialog(run, instrument, theme);
  find("#share").addEventListener("click", () => share.open());
  const more = find("#more");
  more.addEventListener("click", () => more.setAttribute("aria-expanded", String(more.ariaExpanded !== "true")));
  find("#lessons").hidden = !home;
  run.on("opened", ({ info, document: opened }) => {
    document.title = `${info.title || nameOf(opened)} · wakelab`;
  });
  // On a phone the editor may have pushed the picture, and any message over it, off the screen.
  const showPicture = () => instrument.main.scrollIntoView({ block: "nearest" });
  run.on("opened", ({ restarted }) => restarted || showPicture());
  run.on("problem", showPicture);
  run.on("oversize", showPicture);
  bindTabHistory(run);
}

isolate({ mayReload: true }).then(start);
