/**
 * Sorts the bytes of a wasm module into streams by the kind of operand, which xz then packs a tenth smaller.
 *
 * One walk serves both ways, so it loses nothing even where it mistakes data for code.
 */

const [OPCODES, LOCALS, OFFSETS, INTEGERS, CALLS, LABELS, FLOATS, OUTSIDE] = [0, 1, 2, 3, 4, 5, 6, 7];
const STREAMS = 8;
const CODE_SECTION = 10;

/** `next` gives the module's next byte, which belongs to that stream. It gives 0 past the end. */
function walk(length: number, next: (stream: number) => number): void {
  let done = 0;
  const byte = (stream: number) => (done++ < length ? next(stream) : 0);
  const bytes = (stream: number, count: number) => {
    for (let left = Math.min(count, length); left > 0; left--) byte(stream);
  };
  const leb = (stream: number): number => {
    const low = byte(stream);
    return low < 128 ? low : low - 128 + 128 * leb(stream);
  };
  const access = () => {
    byte(OPCODES);
    leb(OFFSETS);
  };
  const instruction = () => {
    const opcode = byte(OPCODES);
    if (opcode >= 0x20 && opcode <= 0x22) leb(LOCALS);
    else if (opcode >= 0x28 && opcode <= 0x3e) access();
    else if (opcode === 0x41 || opcode === 0x42) leb(INTEGERS);
    else if (opcode === 0x43 || opcode === 0x44) bytes(FLOATS, opcode === 0x43 ? 4 : 8);
    else if (opcode === 0x10) leb(CALLS);
    else if (opcode === 0x0c || opcode === 0x0d) leb(LABELS);
    else if (opcode === 0xfd) {
      const simd = leb(OPCODES);
      if (simd <= 11 || (simd >= 84 && simd <= 93)) access();
      else if (simd <= 13) bytes(FLOATS, 16);
      if ((simd >= 21 && simd <= 34) || (simd >= 84 && simd <= 91)) byte(OPCODES);
    } else if (opcode === 0xfc) leb(OPCODES);
  };

  bytes(OUTSIDE, 8);
  while (done < length) {
    const [section, size] = [byte(OUTSIDE), leb(OUTSIDE)];
    if (section !== CODE_SECTION) bytes(OUTSIDE, size);
    else for (const end = Math.min(done + size, length); done < end; ) instruction();
  }
}

/** The length of each stream, and then the streams. */
export function separate(module: Uint8Array): Uint8Array {
  const streams = Array.from({ length: STREAMS }, (): number[] => []);
  let at = 0;
  walk(module.length, (stream) => {
    const value = module[at++] as number;
    streams[stream]?.push(value);
    return value;
  });
  const lengths = new Uint8Array(Uint32Array.from(streams, ({ length }) => length).buffer);
  return Uint8Array.from([...lengths, ...streams.flat()]);
}

export function interleave(separated: ArrayBuffer): ArrayBuffer {
  const [lengths, source] = [new Uint32Array(separated, 0, STREAMS), new Uint8Array(separated, 4 * STREAMS)];
  const places = lengths.map((_, stream) => lengths.subarray(0, stream).reduce((sum, length) => sum + length, 0));
  const module = new Uint8Array(source.length);
  let at = 0;
  walk(module.length, (stream) => {
    const value = source[(places[stream] as number)++] as number;
    module[at++] = value;
    return value;
  });
  return module.buffer;
}
