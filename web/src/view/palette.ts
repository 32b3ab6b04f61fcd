/** The colours of the picture. */

import colourMap from "../../../crate/src/bin/wakelab/output/picture/colour_map.json";
import { clamp, type Pair } from "../geometry";

export type Rgb = [number, number, number];
/** Lightness, chroma, and hue in degrees. */
type Oklch = [number, number, number];

export interface Palette {
  /** The colours from the most negative vorticity to the most positive. The middle one is the background. */
  map: Rgb[];
  background: Rgb;
  ink: Rgb;
}

/**
 * Vorticity is coloured by asinh(STRETCH ω / limit): linear near zero and logarithmic beyond,
 * because a sheet is tens of times weaker than the core that it winds around.
 */
export const STRETCH = colourMap.stretch;

/** Where a fraction of the limit lies on the map, from 0 to 1. The shaders do the same. */
export function mapPosition(fraction: number): number {
  return 0.5 + (0.5 * Math.asinh(STRETCH * fraction)) / Math.asinh(STRETCH);
}

/** The entries of a map from one stop of the table to the next. */
const ENTRIES_PER_STOP = 4;

/** Interpolates a table of stops. The command line's pictures use the same table, and colour_map.rs describes it. */
function palette(stops: number[][], ink: Rgb): Palette {
  const colourAt = (stop: number) => {
    const [low, high] = [stops[Math.floor(stop)], stops[Math.ceil(stop)]] as [Rgb, Rgb];
    return ([0, 1, 2] as const).map((c) => (low[c] + (stop % 1) * (high[c] - low[c])) / 255) as Rgb;
  };
  const last = stops.length - 1;
  const map = Array.from({ length: ENTRIES_PER_STOP * last + 1 }, (_, entry) => colourAt(entry / ENTRIES_PER_STOP));
  return { map, background: colourAt(last / 2), ink };
}

export const DARK = palette(colourMap.dark, [0.93, 0.95, 0.98]);
export const LIGHT = palette(colourMap.light, [0.09, 0.12, 0.18]);

/** Shades of the map's blue and orange, which read on both backgrounds and tell vortices of one sign apart. */
const SHADES: Record<"negative" | "positive", Oklch[]> = {
  negative: [
    [0.62, 0.16, 255],
    [0.79, 0.12, 215],
    [0.52, 0.17, 285],
  ],
  positive: [
    [0.68, 0.18, 45],
    [0.84, 0.16, 88],
    [0.56, 0.19, 15],
  ],
};

/** A colour for each vortex, from the signs of their circulations. */
export function vortexColours(circulations: number[]): Rgb[] {
  const used = { negative: 0, positive: 0 };
  return circulations.map((circulation) => {
    const sign = circulation < 0 ? "negative" : "positive";
    return toRgb(toOklab(SHADES[sign][used[sign]++ % SHADES[sign].length] as Oklch));
  });
}

/** The colours of |ω|, from weak to strong, evenly spaced in its square root. */
export const RAMP = (
  [
    [0.72, 0.11, 225],
    [0.62, 0.16, 258],
    [0.58, 0.2, 340],
    [0.69, 0.19, 42],
    [0.9, 0.17, 95],
  ] satisfies Oklch[]
).map((colour) => toRgb(toOklab(colour)));
/** The entries of `RAMP` at the outer and the inner level. rays.frag assumes the same. */
export const RAMP_LEVELS: Pair = [1, 3];

/** The colours of the outer and inner isosurfaces. They are `neutral` beside a slice, where colour means a sign. */
export function surfaceColours(neutral: boolean): Rgb[] {
  const [outer, inner]: [Oklch, Oklch] = [
    neutral ? [0.72, 0.01, 250] : [0.68, 0.14, 245],
    neutral ? [0.72, 0.02, 250] : [0.69, 0.19, 42],
  ];
  return [outer, inner].map((colour) => toRgb(toOklab(colour)));
}

export function toCss(colour: Rgb): string {
  return `rgb(${toBytes(colour).join(" ")})`;
}

function toOklab([lightness, chroma, hue]: Oklch): [number, number, number] {
  const angle = (hue * Math.PI) / 180;
  return [lightness, chroma * Math.cos(angle), chroma * Math.sin(angle)];
}

/** OKLab to sRGB, with Björn Ottosson's matrices. */
function toRgb([lightness, a, b]: [number, number, number]): Rgb {
  const l = (lightness + 0.3963377774 * a + 0.2158037573 * b) ** 3;
  const m = (lightness - 0.1055613458 * a - 0.0638541728 * b) ** 3;
  const s = (lightness - 0.0894841775 * a - 1.291485548 * b) ** 3;
  const encode = (c: number) => clamp(c > 0.0031308 ? 1.055 * c ** (1 / 2.4) - 0.055 : 12.92 * c, 0, 1);
  return [
    encode(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s),
    encode(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s),
    encode(-0.0041960863 * l - 0.7034186147 * m + 1.707614701 * s),
  ];
}

export function toBytes(colour: Rgb): number[] {
  return colour.map((channel) => Math.round(255 * channel));
}
