/** Tables of constants in the wasm modules that xz cannot compress, but that are quick to compute. They take 30 kB. */

const MARKER_BYTES = 16;

/** The slice-by-16 tables of CRC-32, as in crc32fast. */
function crcTables(): Uint8Array {
  const table = new Uint32Array(16 * 256);
  for (let n = 0; n < table.length; n++) {
    let value = table[n - 256] ?? n;
    for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? 0xedb88320 : 0);
    table[n] = value;
  }
  return new Uint8Array(table.buffer);
}

/** The leading 128 bits of 5⁻²⁹² to 5³⁰⁸, with which numbers are parsed and printed. */
function powersOfFive(): Uint8Array {
  const words = Array.from({ length: 601 }, (_, n) => {
    const power = ((5n ** BigInt(n)) << 1000n) / 5n ** 292n;
    const leading = power >> BigInt(power.toString(2).length - 128);
    return [leading >> 64n, leading];
  });
  return new Uint8Array(BigUint64Array.from(words.flat()).buffer);
}

/** The digits of 5 to this power, in bytes and the lowest first, with which serde_json parses long numbers. */
function wholePowerOfFive(exponent: bigint): Uint8Array {
  const digits = [];
  for (let rest = 5n ** exponent; rest > 0n; rest >>= 8n) digits.push(Number(rest & 255n));
  return Uint8Array.from(digits);
}

/**
 * Turns each copy of the tables in a module to zeros, or back again, by an exclusive or.
 *
 * A few bytes of each table are left as they are, and mark its place. A table that has changed is only packed less well.
 */
export function toggleTables(module: Uint8Array): void {
  // The marker of the powers is 5¹⁰⁰, since the copies round negative powers differently.
  for (const [table, start] of [
    [crcTables(), 4],
    [powersOfFive(), 16 * 392],
    ...[1024n, 2048n, 4096n, 8192n].map((exponent) => [wholePowerOfFive(exponent), 0] as const),
  ] as const) {
    const marker = table.slice(start, start + MARKER_BYTES);
    table.fill(0, start, start + MARKER_BYTES);
    for (let at = module.indexOf(marker[0] ?? 0); at >= 0; at = module.indexOf(marker[0] ?? 0, at + 1)) {
      if (!marker.every((byte, n) => module[at + n] === byte)) continue;
      const copy = module.subarray(at - start, at - start + table.length);
      copy.set(copy.map((byte, n) => byte ^ (table[n] ?? 0)));
    }
  }
}
