/** The application: one `<wake-lab>`, a gallery of presets, and a way to open files. */

import "../wakelab";
import { runOf } from "../element";
import { bindFiles } from "./files";
import { bindGallery } from "./gallery";

function find<T extends HTMLElement>(selector: string): T {
  const element = document.querySelector<T>(selector);
  if (!element) throw new Error(`index.html has no ${selector}`);
  return element;
}

const lab = find("wake-lab");
const run = runOf(lab);
if (!run) throw new Error("<wake-lab> is not defined");

bindGallery(find("nav"), run, (preset) => {
  // An unchanged attribute would do nothing, and the preset may since have given way to a file.
  lab.removeAttribute("case");
  lab.setAttribute("case", preset);
});
bindFiles({ button: find("#open"), fitButton: find("#fit"), picker: find("#picker"), hint: find("#drop-hint") }, run);
run.on("opened", ({ info, source }) => {
  document.title = `${info.title || source.label} · wakelab`;
});
