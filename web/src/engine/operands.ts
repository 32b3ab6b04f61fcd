/**
 * Sorts the bytes of a wasm module into streams by the kind of operand, which xz then packs a seventh smaller.
 *
 * One walk serves both ways, so it loses nothing even where it mistakes data for code.
 */

import { toggleTables } from "./tables";

const [OPCODES, READS, WRITES, NEW_LOCALS, HIGH_LOCALS, SIZES, DECLARATIONS, OUTSIDE] = [0, 1, 2, 3, 4, 5, 6, 7];
/** Each of these is the first of 256 streams, among which a nearby byte of the code chooses. */
const [OFFSETS, INTEGERS, IMMEDIATES] = [256, 512, 768];
const STREAMS = 1024;
const CODE_SECTION = 10;
const ASCENDING = Uint8Array.from({ length: 256 }, (_, n) => n);

/** The low bytes of the indices of locals: first those that a function has used, the latest first, then the others. */
class Locals {
  readonly order = ASCENDING.slice();
  used = 0;

  moveToFront(low: number): void {
    const { order } = this;
    let place = 0;
    for (let carried = low; ; place++) {
      const displaced = order[place] as number;
      order[place] = carried;
      if (displaced === low) break;
      carried = displaced;
    }
    if (place >= this.used) this.used++;
  }
}

/** The direction of a walk: from the module to the streams, or back. */
interface Coder {
  /** Moves the module's next byte, which belongs to this stream. A local's index comes with the function's locals. */
  move(stream: number, locals?: Locals): number;
  /** The byte of `OPCODES` that will be moved next. */
  nextOpcode(): number;
}

function walk(length: number, coder: Coder): void {
  let [done, end] = [0, length];
  const byte = (stream: number, locals?: Locals) => {
    if (done >= end) return 0;
    done++;
    return coder.move(stream, locals);
  };
  const bytes = (stream: number, count: number) => {
    for (let left = Math.min(count, end - done); left > 0; left--) byte(stream);
  };
  const leb = (stream: number): number => {
    const low = byte(stream);
    return low < 128 ? low : low - 128 + 128 * leb(stream);
  };
  const access = () => {
    const alignment = byte(OPCODES);
    leb(OFFSETS + alignment);
  };
  const local = (stream: number, locals: Locals) => {
    const low = byte(stream, locals);
    locals.moveToFront(low);
    if (low >= 128) leb(HIGH_LOCALS);
  };
  const instruction = (locals: Locals) => {
    const opcode = byte(OPCODES);
    const immediates = IMMEDIATES + opcode;
    if (opcode >= 0x20 && opcode <= 0x22) local(opcode === 0x20 ? READS : WRITES, locals);
    else if (opcode >= 0x28 && opcode <= 0x3e) access();
    // What is done with a constant says most about its value.
    else if (opcode === 0x41 || opcode === 0x42) leb(INTEGERS + coder.nextOpcode());
    else if (opcode === 0x43 || opcode === 0x44) bytes(immediates, opcode === 0x43 ? 4 : 8);
    else if (opcode === 0x10) leb(OPCODES);
    else if (opcode === 0x0c || opcode === 0x0d) leb(immediates);
    else if (opcode === 0x0e) for (let labels = leb(immediates); labels >= 0 && done < end; labels--) leb(immediates);
    else if (opcode === 0xfd) {
      const simd = leb(OPCODES);
      if (simd <= 11 || (simd >= 84 && simd <= 93)) access();
      else if (simd <= 13) bytes(immediates, 16);
      if ((simd >= 21 && simd <= 34) || (simd >= 84 && simd <= 91)) byte(OPCODES);
    } else if (opcode === 0xfc) leb(OPCODES);
  };
  const body = () => {
    const size = leb(SIZES);
    end = Math.min(done + size, length);
    for (let groups = leb(DECLARATIONS); groups > 0 && done < end; groups--) {
      leb(DECLARATIONS);
      byte(DECLARATIONS);
    }
    const locals = new Locals();
    while (done < end) instruction(locals);
    end = length;
  };

  bytes(OUTSIDE, 8);
  while (done < length) {
    const [section, size] = [byte(OUTSIDE), leb(OUTSIDE)];
    if (section !== CODE_SECTION) bytes(OUTSIDE, size);
    else for (let count = leb(OUTSIDE); count > 0 && done < length; count--) body();
  }
}

/**
 * A local is stored as its place among the used ones, which is small and repeats from one function to the next. A new
 * one is stored as 0, and its place among the others goes to `NEW_LOCALS`.
 */
function toStreams(module: Uint8Array, opcodes: number[]): number[][] {
  const streams = Array.from({ length: STREAMS }, (): number[] => []);
  let at = 0;
  walk(module.length, {
    move(stream, locals) {
      const value = module[at++] as number;
      let code = value;
      if (locals) {
        const place = locals.order.indexOf(value);
        code = place < locals.used ? (place + 1) & 255 : 0;
        if (code === 0) streams[NEW_LOCALS]?.push((place - locals.used) & 255);
      }
      streams[stream]?.push(code);
      return value;
    },
    nextOpcode: () => opcodes[streams[OPCODES]?.length ?? 0] ?? 0,
  });
  return streams;
}

/**
 * Replaces each offset of two or three bytes by its difference from the last one that was as long, or undoes that.
 *
 * Those differences repeat where the offsets do not, as in the same code at another place in a large stack frame.
 */
function toggleDifferences(separated: Uint8Array, isUndoing: boolean): void {
  const lengths = new Uint32Array(separated.buffer, 0, STREAMS);
  const startOf = (stream: number) => lengths.subarray(0, stream).reduce((sum, length) => sum + length, 4 * STREAMS);
  const offsets = separated.subarray(startOf(OFFSETS), startOf(INTEGERS));
  const last = [0, 0, 0, 0];
  for (let [at, length, value] = [0, 0, 0]; at < offsets.length; at++) {
    const byte = offsets[at] as number;
    value |= (byte & 127) << (7 * length++);
    if (byte >= 128) continue;
    if (length === 2 || length === 3) {
      const other = value + (isUndoing ? 1 : -1) * (last[length] as number);
      last[length] = isUndoing ? other & 0x1fffff : value;
      for (let n = 0; n < length; n++)
        offsets[at + 1 - length + n] = ((other >> (7 * n)) & 127) | (n + 1 < length ? 128 : 0);
    }
    [length, value] = [0, 0];
  }
}

/** The length of each stream, and then the streams. */
export function separate(original: Uint8Array): Uint8Array {
  const module = new Uint8Array(original);
  toggleTables(module);
  // The first walk only finds the opcodes, in which the second looks ahead.
  const streams = toStreams(module, toStreams(module, [])[OPCODES] ?? []);
  const lengths = new Uint8Array(Uint32Array.from(streams, ({ length }) => length).buffer);
  const separated = Uint8Array.from([...lengths, ...streams.flat()]);
  toggleDifferences(separated, false);
  return separated;
}

/** Undoes `separate`, and spoils its argument. */
export function interleave(separated: ArrayBuffer): ArrayBuffer {
  toggleDifferences(new Uint8Array(separated), true);
  const [lengths, source] = [new Uint32Array(separated, 0, STREAMS), new Uint8Array(separated, 4 * STREAMS)];
  const places = new Uint32Array(STREAMS + 1);
  lengths.forEach((length, stream) => {
    places[stream + 1] = (places[stream] as number) + length;
  });
  const opcodes = source.subarray(0, lengths[OPCODES]);
  const take = (stream: number) => source[(places[stream] as number)++] as number;
  const module = new Uint8Array(source.length - (lengths[NEW_LOCALS] as number));
  let at = 0;
  walk(module.length, {
    move(stream, locals) {
      let value = take(stream);
      if (locals) value = locals.order[value === 0 ? (take(NEW_LOCALS) + locals.used) & 255 : value - 1] as number;
      module[at++] = value;
      return value;
    },
    nextOpcode: () => opcodes[places[OPCODES] as number] ?? 0,
  });
  toggleTables(module);
  return module.buffer;
}
