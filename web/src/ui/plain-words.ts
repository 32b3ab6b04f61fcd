/** The solver's advice names the keys of a case. A user who has only used the controls gets their meanings instead. */

import type { Run } from "../run/run";

const MEANINGS: Record<string, string> = {
  "domain.x": "the domain along x",
  "domain.x.high": "the downstream end",
  "hazard.follower_span": "the follower's span",
  "hazard.radii": "the radii of the hazard",
  "output.reference_area": "a stated reference area",
  "solver.cutoff": "the cutoff of weak vorticity",
  "solver.filter": "filter",
  "solver.max_circulation": "the largest circulation of a particle",
  "solver.nodes": "the number of nodes",
  "solver.redistribute_every": "the interval between them",
  "solver.spacing": "the grid spacing",
  "time.end": "the end time",
  "time.step": "the time step",
  "time.stop_distance": "a stopping distance",
};

export function inPlainWords(message: string, { document, info }: Pick<Run, "document" | "info">): string {
  if (!document || !("preset" in document.origin || document.isFromLink || document.settings.size > 0)) return message;
  return message.replace(/`?\b([a-z]+(?:\.\w+)+)`?/g, (key, path: string) => {
    const label = info?.sliders.find((slider) => slider.path === path)?.label;
    return label ? `“${label}”` : (MEANINGS[path] ?? key);
  });
}
