/** Formats numbers for people to read. */

function typeset(text: string): string {
  return text.replace("e+", "e").replaceAll("-", "−");
}

/** Writes `digits` significant digits, without trailing zeros, and with an exponent only when very large or small. */
export function formatNumber(value: number, digits = 4): string {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return typeset(size !== 0 && (size < 1e-3 || size >= 1e6) ? rounded.toExponential() : String(rounded));
}

export function formatBytes(bytes: number): string {
  const units = ["kB", "MB", "GB", "TB"];
  const index = Math.max(0, Math.min(Math.floor(Math.log10(bytes) / 3), units.length) - 1);
  return `${formatNumber(bytes / 1000 ** (index + 1), 2)} ${units[index]}`;
}

/** Writes the nodes along each axis. A method without a grid has none, and gives an empty string. */
export function formatGrid(nodes: number[]): string {
  return nodes.map((count) => formatNumber(count, 6)).join("\u00a0×\u00a0");
}

/** Writes the decimals that a change of `resolution` needs, so that neighbours line up and a readout holds still. */
export function formatFixed(value: number, resolution: number): string {
  const power = Math.floor(Math.log10(resolution) + 1e-9);
  if (Math.abs(value) < resolution / 2) return power < -5 ? "0" : (0).toFixed(Math.max(0, -power));
  if (power < -5 || power > 4) {
    return formatNumber(value, Math.min(15, Math.max(1, Math.floor(Math.log10(Math.abs(value))) - power + 1)));
  }
  return typeset(value.toFixed(Math.max(0, -power)));
}

/** Rounds down to 1, 2 or 5 times a power of ten. */
export function roundDown(value: number): number {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * ([5, 2].find((factor) => factor * decade <= value) ?? 1);
}
