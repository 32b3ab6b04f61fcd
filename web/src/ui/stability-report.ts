/** The linear stability of a wake, as a table and charts. */

import { html } from "../dom";
import type { Filament, Mode, Stability } from "../engine/api";
import { dominantWavelength, signedCirculation } from "../filaments";
import { formatNumber } from "../format";
import { toCss, vortexColours } from "../view/palette";
import { vortexKeys } from "./filament-view";
import { limits, linearScale, logScale, type Scale } from "./plot-scale";
import { type Backdrop, type Spectrum, spectrumChart } from "./spectrum-chart";

const MOST_PEAKS = 4;
/** Amplitude ratios that differ by this factor get a logarithmic axis, which ends at `SMALLEST_RATIO`. */
const LOG_SPREAD = 20;
const SMALLEST_RATIO = 1e-3;

/** `filaments` are those at the start of the run. */
export function stabilityReport(stability: Stability, filaments: Filament[], width: number): Element[] {
  const { period, spectrum } = stability;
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
  const wave = dominantWavelength(filaments);
  const wavelength = wave ?? Math.abs(filaments[0]?.period ?? 0);
  const own =
    wavelength > 0
      ? { wavelength, label: `${wave ? "this case" : "period"}: ${formatNumber(wavelength, 3)}` }
      : undefined;
  const wavelengths = wavelengthScale([...modes.map((mode) => mode.wavelength), ...(own ? [wavelength] : [])]);
  const backdrop: Backdrop = { width, wavelengths, peaks, own };

  const colours = vortexColours(filaments.map(signedCirculation)).map(toCss);
  const shapes = (key: "angles" | "amplitudes") =>
    families.flatMap((family) =>
      colours.map((colour, vortex) => ({
        modes: family,
        colour,
        value: (mode: Mode) => (mode.growth_rate > 0 ? mode[key][vortex] : undefined),
      })),
    );
  const ratios = modes
    .flatMap((mode) => (mode.growth_rate > 0 ? mode.amplitudes : []))
    .map((ratio) => Math.max(ratio, SMALLEST_RATIO));
  const [least, most] = limits(ratios);
  const charts: Spectrum[] = [
    {
      title: "Growth rate",
      traces: families.map((family) => ({ modes: family, colour: "currentColor", value: (mode) => mode.growth_rate })),
      scale: linearScale([0, ...modes.map((mode) => mode.growth_rate)], 0),
    },
    {
      title: "Angle of each wave's plane",
      traces: shapes("angles"),
      scale: { range: [0, 180], marks: [0, 45, 90, 135, 180] },
      largestJump: 90,
    },
    {
      title: "Amplitude over the strongest vortex's",
      traces: shapes("amplitudes"),
      scale: most > LOG_SPREAD * least ? logScale(ratios) : linearScale([0, most], 0),
    },
  ];
  const styles = symmetries.flatMap((symmetry) => (symmetry ? [html("li", { class: symmetry }, symmetry)] : []));
  return [
    html("p", {}, `${basis} The charts are against wavelength.`),
    peakTable(peaks),
    ...charts.map((chart) => spectrumChart(chart, backdrop)),
    html("ul", { class: "legend" }, ...styles, ...vortexKeys(filaments, false)),
  ];
}

function wavelengthScale(wavelengths: number[]): Scale {
  const [low, high] = limits(wavelengths);
  const factors = high / low > 1000 ? [1] : [1, 3];
  const first = Math.floor(Math.log10(low));
  const decades = Array.from({ length: Math.ceil(Math.log10(high)) - first }, (_, index) => 10 ** (first + index));
  const marks = decades.flatMap((decade) => factors.map((factor) => factor * decade));
  return { range: [low, high], log: true, marks: marks.filter((mark) => mark >= low && mark <= high) };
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
