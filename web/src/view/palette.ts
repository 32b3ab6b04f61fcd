/** The colours of the picture. */

import { clamp, type Pair } from "../geometry";

export type Rgb = [number, number, number];
/** Lightness, chroma, and hue in degrees. */
type Oklch = [number, number, number];

export interface Palette {
  /** From the most negative vorticity to the most positive. The middle is the background. */
  map: Rgb[];
  background: Rgb;
  ink: Rgb;
}

/**
 * Vorticity is coloured by asinh(STRETCH ω / limit): linear near zero and logarithmic beyond,
 * because a sheet is tens of times weaker than the core that it winds around.
 */
export const STRETCH = 10;

/** Where a fraction of the limit lies on the map, from 0 to 1. The shaders do the same. */
export function mapPosition(fraction: number): number {
  return 0.5 + (0.5 * Math.asinh(STRETCH * fraction)) / Math.asinh(STRETCH);
}

/** Entries on each side of zero. */
const ARM = 128;

/**
 * A diverging map whose lightness, in OKLab, moves evenly and equally away from the background on both sides.
 * So equal magnitudes look equally strong, and blue against orange survives colour blindness.
 */
function diverging(zero: Oklch, endLightness: number, negativeHues: [number, number], positiveHues: [number, number]) {
  const [lightness, ...tint] = toOklab(zero);
  const map = Array.from({ length: 2 * ARM + 1 }, (_, index) => {
    const t = Math.abs(index / ARM - 1);
    const [from, to] = index < ARM ? negativeHues : positiveHues;
    const chroma = (index < ARM ? 0.14 : 0.175) * Math.sin(0.87 * Math.PI * t ** 0.85);
    const [, a, b] = toOklab([0, chroma, from + (to - from) * t ** 1.5]);
    const fade = (1 - t) ** 6;
    return toRgb([lightness + t * (endLightness - lightness), a + fade * tint[0], b + fade * tint[1]]);
  });
  return { map, background: toRgb(toOklab(zero)) };
}

export const DARK: Palette = { ...diverging([0.17, 0.015, 260], 0.94, [268, 205], [15, 95]), ink: [0.93, 0.95, 0.98] };
export const LIGHT: Palette = { ...diverging([1, 0, 0], 0.33, [225, 268], [68, 12]), ink: [0.09, 0.12, 0.18] };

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

/** The outer and the inner isosurface. Beside a slice, where blue and orange mean a sign, they are `neutral`. */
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
