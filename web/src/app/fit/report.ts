/** The parts of a fit's report. */

import { html, svg } from "../../dom";
import type { Fit, Fitted, FittedVortex } from "../../engine/generated/types";
import { formatNumber } from "../../format";
import type { HeatMapData } from "../../ui/heat-map";
import { withCode } from "../../ui/messages";
import { ellipse } from "../../ui/svg-path";
import type { Theme } from "../../ui/theme";
import { mapPosition } from "../../view/palette";
import { type Profile, profileChart } from "./profile-chart";

const SWIRL: Profile = {
  title: "Swirl",
  measured: "swirl",
  scatter: "scatter",
  fitted: [
    ["gaussian", "Gaussian"],
    ["laguerre", "Laguerre"],
  ],
};
const AXIAL_VELOCITY: Profile = { title: "Axial velocity", measured: "axial", fitted: [["jet", "Gaussian jet"]] };

/** The vorticity, with a numbered circle on each core. */
export function heatMapOf({ fit, picture }: Fitted): HeatMapData {
  const peak = Array.from(picture.values).reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0);
  return {
    raster: picture,
    // Noise would drown the cores on the simulation's scale, which magnifies what is weak.
    tone: (value) => mapPosition((0.7 * value * (0.3 + (0.7 * Math.abs(value)) / peak)) / peak),
    axes: fit.axes,
    marks: (toPixel) =>
      fit.vortices.flatMap(({ position, core_radius }, index) => {
        const [[x, y], [edge]] = [toPixel(position), toPixel([position[0] + core_radius, position[1]])];
        const radius = Math.max(edge - x, 3);
        return [
          svg("path", { d: ellipse([x, y], [radius, radius]) }),
          svg("text", { x: x + 0.8 * radius + 3, y: y - 0.8 * radius - 3 }, String(index)),
        ];
      }),
  };
}

export function whatWasRead(fit: Fit): HTMLElement {
  const { format, points, valid, outliers, length_unit: length, velocity_unit: velocity } = fit;
  const lines = [
    `${format}: ${points} vectors, ${valid} valid, ${outliers} of them outliers`,
    length || velocity ? `units: ${length ?? "unknown"} and ${velocity ?? "unknown"}` : "the file states no units",
    ...fit.notes,
  ];
  return html("ul", { "aria-label": "What was read" }, ...lines.map((line) => html("li", {}, ...withCode(line))));
}

export function vortexReport(vortex: FittedVortex, index: number, theme: Theme, signal: AbortSignal): HTMLElement {
  const { position, circulation, core_radius, laguerre, axial_flux, residual, laguerre_residual, profile } = vortex;
  const facts = {
    Centre: position.map((coordinate) => formatNumber(coordinate)).join(", "),
    "Core circulation": formatNumber(circulation),
    "Total circulation": `${formatNumber(vortex.total_circulation)}, out to radius ${formatNumber(vortex.outer_radius, 3)}`,
    "Core radius": `${vortex.is_radius_a_bound ? "at most " : ""}${formatNumber(core_radius)}`,
    ...(axial_flux === undefined ? {} : { "Axial flux": formatNumber(axial_flux, 3) }),
    "Laguerre terms": laguerre.map((term) => formatNumber(Number(term.toFixed(3)))).join(", "),
    "Residual, rms": `${formatNumber(residual, 3)}; ${formatNumber(laguerre_residual, 3)} with those terms`,
  };
  const rows = Object.entries(facts).flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]);
  return html(
    "section",
    { class: "vortex" },
    html("div", {}, html("h3", {}, `Vortex ${index}`), html("dl", {}, ...rows)),
    profileChart(profile, SWIRL, theme, signal),
    axial_flux === undefined ? "" : profileChart(profile, AXIAL_VELOCITY, theme, signal),
  );
}
