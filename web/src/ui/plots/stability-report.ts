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

export function stabilityReport(
  stability: StabilityReport,
  filaments: Filament[],
  theme: Theme,
  signal: AbortSignal,
): Element[] {
  const { period, spectrum, own, domain } = stability;
  const peaks = stability.peaks.slice(0, MOST_PEAKS);
  const basis =
    period === undefined
      ? "The vortices are steady."
      : `The vortices orbit with period ${formatNumber(period)}. Rates are Floquet exponents, and shapes are those at time 0.`;
  const summary = [html("p", {}, basis), ...ownWaves(stability)];
  if (peaks.length === 0) return [...summary, html("p", {}, "No bending wave grows in the range of the theory.")];

  // A narrow peak may fall between the samples.
  const modes = [...spectrum.flat(), ...stability.peaks].sort((a, b) => a.wavelength - b.wavelength);
  const symmetries = [...new Set(modes.map(({ symmetry }) => symmetry))];
  const families = symmetries.map((symmetry) => modes.filter((mode) => mode.symmetry === symmetry));
  const marked = own.length > 0 || !domain ? [...new Set(own.map((mode) => mode.wavelength))] : [domain.length];
  // The labels of several lines would overlap.
  const label = `${own.length > 0 ? "this case" : "period"}: ${marked.map((x) => formatNumber(x, 3)).join(", ")}`;
  const rules = marked.map((x, index) => ({ x, kind: "own", label: index === 0 ? label : undefined }));
  const range = limits([...modes.map((mode) => mode.wavelength), ...marked]);
  const context = { wavelengths: { range, log: true }, peaks, rules, theme, signal };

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
    ...summary,
    modeTable("Fastest modes", "Peak", peaks),
    html("p", {}, "The charts are against wavelength."),
    ...charts.map((chart) => spectrumChart(chart, context)),
    html("ul", { class: "legend" }, ...styles, ...vortexKeys(filaments, false)),
  ];
}

/** How fast the waves grow that this case starts with, or that its period allows. */
function ownWaves({ own, domain, spectrum }: StabilityReport): HTMLElement[] {
  const parts: HTMLElement[] = [];
  const say = (sentence: string) => parts.push(html("p", { class: "verdict" }, sentence));
  if (own.length > 0) {
    parts.push(modeTable("Waves of this case", "This case", own));
    if (own.every((mode) => mode.growth_rate === 0))
      say(
        own.length > 1
          ? "This case's waves are stable: they only oscillate."
          : "This case's wave is stable: it only oscillates.",
      );
    const shortest = spectrum[0]?.[0]?.wavelength ?? 0;
    if (own.some((mode) => mode.wavelength < shortest))
      say(`The theory is not reliable for wavelengths under ${formatNumber(shortest, 3)}.`);
  }
  if (domain) {
    const waves = `waves that fit this case's period of ${formatNumber(domain.length)}`;
    say(domain.fastest ? `Of the ${waves}, this one grows fastest:` : `All the ${waves} are stable.`);
    if (domain.fastest) parts.push(modeTable("Fastest wave that fits the period", "This case", [domain.fastest]));
  }
  return parts;
}

function modeTable(label: string, heading: string, modes: Mode[]): HTMLElement {
  const row = (tag: "th" | "td", cells: string[]) => html("tr", {}, ...cells.map((cell) => html(tag, {}, cell)));
  const cells = ({ symmetry, wavelength, growth_rate: rate }: Mode, index: number) => [
    symmetry ?? String(index + 1),
    formatNumber(wavelength),
    ...(rate > 0 ? [formatNumber(rate), formatNumber(1 / rate)] : ["stable", "–"]),
  ];
  return html(
    "table",
    { "aria-label": label },
    row("th", [heading, "Wavelength", "Growth rate", "e-folding time"]),
    ...modes.map((mode, index) => row("td", cells(mode, index))),
  );
}
