/**
 * Sorts the bytes of a wasm module into streams by the kind of operand, which xz then packs an eighth smaller.
 *
 * One walk serves both ways, so it loses nothing even where it mistakes data for code.
 */

import { toggleTables } from "./tables";

const [OPCODES, READS, WRITES, NEW_LOCALS, HIGH_LOCALS] = [0, 1, 2, 3, 4];
const [OFFSETS, INTEGERS, CALLS, LABELS, FLOATS, OUTSIDE] = [5, 6, 7, 8, 9, 10];
const STREAMS = 11;
const CODE_SECTION = 10;

/**
 * `next` gives the module's next byte, which belongs to that stream.
 *
 * The low byte of a local's index comes with those that its function has used, the latest first. It is stored as its
 * place among them, which is small and repeats from one function to the next.
 */
function walk(length: number, next: (stream: number, recent?: readonly number[]) => number): void {
  let [done, end] = [0, length];
  const recent: number[] = [];
  const byte = (stream: number, locals?: number[]) => {
    if (done >= end) return 0;
    done++;
    return next(stream, locals);
  };
  const bytes = (stream: number, count: number) => {
    for (let left = Math.min(count, end - done); left > 0; left--) byte(stream);
  };
  const leb = (stream: number): number => {
    const low = byte(stream);
    return low < 128 ? low : low - 128 + 128 * leb(stream);
  };
  const access = () => {
    byte(OPCODES);
    leb(OFFSETS);
  };
  const local = (stream: number) => {
    const low = byte(stream, recent);
    const place = recent.indexOf(low);
    for (let n = place < 0 ? recent.length : place; n > 0; n--) recent[n] = recent[n - 1] as number;
    recent[0] = low;
    if (low >= 128) leb(HIGH_LOCALS);
  };
  const instruction = () => {
    const opcode = byte(OPCODES);
    if (opcode >= 0x20 && opcode <= 0x22) local(opcode === 0x20 ? READS : WRITES);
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
  const body = () => {
    const size = leb(OUTSIDE);
    [end, recent.length] = [Math.min(done + size, length), 0];
    for (let groups = leb(OUTSIDE); groups > 0 && done < end; groups--) {
      leb(OUTSIDE);
      byte(OUTSIDE);
    }
    while (done < end) instruction();
    end = length;
  };

  bytes(OUTSIDE, 8);
  while (done < length) {
    const [section, size] = [byte(OUTSIDE), leb(OUTSIDE)];
    if (section !== CODE_SECTION) bytes(OUTSIDE, size);
    else for (let count = leb(OUTSIDE); count > 0 && done < length; count--) body();
  }
}

/** The length of each stream, and then the streams. */
export function separate(original: Uint8Array): Uint8Array {
  const module = new Uint8Array(original);
  toggleTables(module);
  const streams = Array.from({ length: STREAMS }, (): number[] => []);
  let at = 0;
  walk(module.length, (stream, recent) => {
    const value = module[at++] as number;
    const code = recent ? (recent.indexOf(value) + 1) & 255 : value;
    streams[stream]?.push(code);
    // A function takes up its locals nearly in order.
    if (recent && code === 0) streams[NEW_LOCALS]?.push((value - recent.length) & 255);
    return value;
  });
  const lengths = new Uint8Array(Uint32Array.from(streams, ({ length }) => length).buffer);
  return Uint8Array.from([...lengths, ...streams.flat()]);
}

export function interleave(separated: ArrayBuffer): ArrayBuffer {
  const [lengths, source] = [new Uint32Array(separated, 0, STREAMS), new Uint8Array(separated, 4 * STREAMS)];
  const places = lengths.map((_, stream) => lengths.subarray(0, stream).reduce((sum, length) => sum + length, 0));
  const take = (stream: number) => source[(places[stream] as number)++] as number;
  const module = new Uint8Array(source.length - (lengths[NEW_LOCALS] as number));
  let at = 0;
  walk(module.length, (stream, recent) => {
    let value = take(stream);
    if (recent) value = value === 0 ? (take(NEW_LOCALS) + recent.length) & 255 : (recent[value - 1] as number);
    module[at++] = value;
    return value;
  });
  toggleTables(module);
  return module.buffer;
}
