/** The parts of a fit's report. */

import { html, svg } from "../../dom";
import type { Fit, Fitted, FittedVortex } from "../../engine/generated/types";
import { formatFixed, formatNumber } from "../../format";
import type { HeatMapData } from "../../ui/heat-map";
import { withCode } from "../../ui/messages";
import { ellipse } from "../../ui/svg-path";
import type { Theme } from "../../ui/theme";
import { type Profile, profileChart, withUnit } from "./profile-chart";

/** A centre is given to this fraction of its core's radius. */
const CENTRE_RESOLUTION = 1e-3;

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
export function heatMapOf({ fit, units, picture }: Fitted): HeatMapData {
  const peak = Array.from(picture.values).reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0);
  return {
    raster: picture,
    name: withUnit("Vorticity", units.vorticity),
    peak,
    axes: [withUnit(fit.axes[0], fit.length_unit), withUnit(fit.axes[1], fit.length_unit)],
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
  const { format, points, valid, outliers } = fit;
  const lines = [
    `${format}: ${points} vectors, ${valid} valid, ${outliers} of them outliers`,
    describeUnits(fit),
    ...fit.notes,
  ];
  return html("ul", { "aria-label": "What was read" }, ...lines.map((line) => html("li", {}, ...withCode(line))));
}

function describeUnits({ length_unit: length, velocity_unit: velocity }: Fit): string {
  if (length && velocity) return `units: ${length} and ${velocity}`;
  if (length) return `lengths are in ${length}, but the unit of velocity is not known`;
  if (velocity) return `velocities are in ${velocity}, but the unit of length is not known`;
  return "the units are not known, so the numbers are in the file's own, times any factor that you give";
}

/** Writes more than `digits` if the whole part has more, since zeros in their place would read as measured. */
function formatValue(value: number, unit: string | undefined, digits = 4): string {
  const whole = Math.abs(value) < 1e6 ? Math.abs(value).toFixed(0).length : 0;
  return followedBy(formatNumber(value, Math.max(digits, whole)), unit);
}

function followedBy(number: string, unit: string | undefined): string {
  return unit ? `${number} ${unit}` : number;
}

export function vortexReport(
  vortex: FittedVortex,
  index: number,
  { fit, units }: Fitted,
  theme: Theme,
  signal: AbortSignal,
): HTMLElement {
  const { position, circulation, core_radius, laguerre, axial_flux, residual, laguerre_residual, profile } = vortex;
  const { length_unit: length, velocity_unit: velocity } = fit;
  const centre = position.map((coordinate) => formatFixed(coordinate, CENTRE_RESOLUTION * core_radius));
  const facts = {
    Centre: followedBy(centre.join(", "), length),
    "Core circulation": formatValue(circulation, units.circulation),
    "Total circulation": `${formatValue(vortex.total_circulation, units.circulation)}, out to radius ${formatValue(vortex.outer_radius, length, 3)}`,
    "Core radius": `${vortex.is_radius_a_bound ? "at most " : ""}${formatValue(core_radius, length)}`,
    ...(axial_flux === undefined ? {} : { "Axial flux": formatValue(axial_flux, units.flux, 3) }),
    "Laguerre terms": laguerre.map((term) => formatNumber(Number(term.toFixed(3)))).join(", "),
    "Residual, rms": `${formatValue(residual, velocity, 3)}; ${formatValue(laguerre_residual, velocity, 3)} with those terms`,
  };
  const rows = Object.entries(facts).flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]);
  return html(
    "section",
    { class: "vortex" },
    html("div", {}, html("h3", {}, `Vortex ${index}`), html("dl", {}, ...rows)),
    profileChart(profile, SWIRL, fit, theme, signal),
    axial_flux === undefined ? "" : profileChart(profile, AXIAL_VELOCITY, fit, theme, signal),
  );
}
