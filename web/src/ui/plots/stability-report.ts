/** The linear stability of a wake, as a table and charts. */

import { html } from "../../dom";
import type { Filament, Mode, StabilityReport } from "../../engine/generated/types";
import { formatNumber } from "../../format";
import { toCss, vortexColours } from "../../view/palette";
import { vortexKeys } from "../filament-view";
import type { Theme } from "../theme";
import { ANGLE_RANGE, breakAtWraps, limits, linearRange, logRange } from "./ranges";
import { type Spectrum, spectrumChart } from "./spectrum-chart";

const MOST_PEAKS = 4;
/** Amplitude ratios that differ by this factor get a logarithmic axis, which ends at `SMALLEST_RATIO`. */
const LOG_SPREAD = 20;
const SMALLEST_RATIO = 1e-3;

/** The filaments at the start of the run, and the wavelength of their wave if they have one. */
export interface InitialWake {
  filaments: Filament[];
  wavelength?: number;
}

export function stabilityReport(
  stability: StabilityReport,
  start: InitialWake,
  theme: Theme,
  signal: AbortSignal,
): Element[] {
  const [{ period, spectrum }, { filaments }] = [stability, start];
  const peaks = stability.peaks.slice(0, MOST_PEAKS);
  const basis =
    period === undefined
      ? "The vortices are steady."
      : `The vortices orbit with period ${formatNumber(period)}. Rates are Floquet exponents, and shapes are those at time 0.`;
  if (peaks.length === 0) return [html("p", {}, `${basis} No bending wave grows.`)];

  // A narrow peak may fall between the samples.
  const modes = [...spectrum.flat(), ...stability.peaks].sort((a, b) => a.wavelength - b.wavelength);
  const symmetries = [...new Set(modes.map(({ symmetry }) => symmetry))];
  const families = symmetries.map((symmetry) => modes.filter((mode) => mode.symmetry === symmetry));
  const wavelength = start.wavelength ?? Math.abs(filaments[0]?.period ?? 0);
  const label = `${start.wavelength ? "this case" : "period"}: ${formatNumber(wavelength, 3)}`;
  const own = wavelength > 0 ? { x: wavelength, label } : undefined;
  const range = limits([...modes.map((mode) => mode.wavelength), ...(own ? [wavelength] : [])]);
  const context = { wavelengths: { range, log: true }, peaks, own, theme, signal };

  const colours = vortexColours(filaments.map((filament) => filament.signedCirculation)).map(toCss);
  const shapes = (key: "angles" | "amplitudes") =>
    families.flatMap((family) =>
      colours.map((colour, vortex) => ({
        modes: family,
        colour,
        values: family.map((mode) => (mode.growth_rate > 0 ? (mode[key][vortex] ?? null) : null)),
      })),
    );
  const ratios = modes
    .flatMap((mode) => (mode.growth_rate > 0 ? mode.amplitudes : []))
    .map((ratio) => Math.max(ratio, SMALLEST_RATIO));
  const [least, most] = limits(ratios);
  const charts: Spectrum[] = [
    {
      title: "Growth rate",
      traces: families.map((family) => ({
        modes: family,
        colour: "var(--text)",
        values: family.map((mode) => mode.growth_rate),
      })),
      range: linearRange([0, ...modes.map((mode) => mode.growth_rate)], 0),
    },
    {
      title: "Angle of each wave's plane",
      traces: shapes("angles").map((trace) => ({ ...trace, values: breakAtWraps(trace.values) })),
      range: ANGLE_RANGE,
    },
    {
      title: "Amplitude relative to the strongest vortex",
      traces: shapes("amplitudes"),
      range: most > LOG_SPREAD * least ? logRange(ratios) : linearRange([0, most], 0),
    },
  ];
  const styles = symmetries.flatMap((symmetry) => (symmetry ? [html("li", { class: symmetry }, symmetry)] : []));
  return [
    html("p", {}, `${basis} The charts are against wavelength.`),
    peakTable(peaks),
    ...charts.map((chart) => spectrumChart(chart, context)),
    html("ul", { class: "legend" }, ...styles, ...vortexKeys(filaments, false)),
  ];
}

function peakTable(peaks: Mode[]): HTMLElement {
  const row = (tag: "th" | "td", cells: string[]) => html("tr", {}, ...cells.map((cell) => html(tag, {}, cell)));
  return html(
    "table",
    { "aria-label": "Fastest modes" },
    row("th", ["Peak", "Wavelength", "Growth rate"]),
    ...peaks.map((peak, index) =>
      row("td", [peak.symmetry ?? String(index + 1), formatNumber(peak.wavelength), formatNumber(peak.growth_rate)]),
    ),
  );
}
