/** `embed.html`: one `<wake-lab>`, whose attributes stand in the address. */

import { html } from "../dom";
import { parametersOf } from "../link/address";
import { isolate } from "../site/isolate";

/** Not `src`: whoever wrote the address must not make the page fetch anything. Nor `set`, which `state` limits. */
const PASSED = ["case", "state", "controls", "sliders", "plots", "layers", "speed", "theme", "autoplay"];

function show(): void {
  const parameters = parametersOf(location);
  if (["0", "false"].includes(parameters.get("autoplay") ?? "")) parameters.delete("autoplay");
  const lab = document.createElement("wake-lab");
  for (const [name, value] of parameters) if (PASSED.includes(name)) lab.setAttribute(name, value);
  const advice = html("p", {}, "This address names no case. End it with ", html("code", {}, "#case=merger"), ".");
  document.querySelector("main")?.replaceChildren(parameters.has("case") || parameters.has("state") ? lab : advice);
}

addEventListener("hashchange", show);
show();
isolate({ mayReload: false });
