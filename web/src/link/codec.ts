/** A state as text: its format, a full stop, and its JSON under zlib in base 64. zlib's checksum guards it. */

import * as v from "valibot";
import { fromBase64, toBase64 } from "../base64";
import { formatBytes } from "../format";
import { State } from "./state";

const FORMAT = 2;
/** The longest link. Browsers accept addresses of 1 MB and more. */
const MOST_CHARACTERS = 500_000;
export const MOST_STATE_BYTES = 4_000_000;
/** Inflating multiplies a size by 1000 at most, so small chunks bound the overshoot of the limit. */
const CHUNK_BYTES = 1024;

export const TOO_LARGE =
  `A link holds up to ${formatBytes(MOST_STATE_BYTES)} of case and files, in ${formatBytes(MOST_CHARACTERS)} of text. ` +
  "Share this case as a file.";
const DAMAGED = "The link is damaged or cut short. Copy it again, to its very end.";

export async function encodeState(state: State): Promise<string> {
  const json = new Blob([JSON.stringify(state)]);
  if (json.size > MOST_STATE_BYTES || !v.is(State, state)) throw new Error(TOO_LARGE);
  const packed = await new Response(json.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const text = `${FORMAT}.${toBase64(new Uint8Array(packed))}`;
  if (text.length > MOST_CHARACTERS) throw new Error(TOO_LARGE);
  return text;
}

export async function decodeState(text: string): Promise<State> {
  if (text.length > MOST_CHARACTERS) throw new Error(`The link is too long. ${TOO_LARGE}`);
  // Mail wraps long lines, and a sentence leaves its punctuation at the end.
  const [, format, body] = /^(\d{1,4})\.([\w-]+)[.,;:!)>\]]*$/.exec(text.replace(/\s/g, "")) ?? [];
  if (Number(format) > FORMAT) {
    throw new Error(`The link has format ${format}, but this wakelab reads up to ${FORMAT}. Open it in a later one.`);
  }
  if (!Number(format) || !body) throw new Error(DAMAGED);

  let json: unknown;
  try {
    json = JSON.parse(await inflate(fromBase64(body)));
  } catch (error) {
    throw new Error(error instanceof RangeError ? `The link is too large when unpacked. ${TOO_LARGE}` : DAMAGED);
  }
  const { success, output, issues } = v.safeParse(State, json, { abortEarly: true });
  if (success) return output;
  throw new Error(`The link is not valid: \`${v.getDotPath(issues[0]) ?? "state"}\` cannot be used.`);
}

async function inflate(packed: Uint8Array<ArrayBuffer>): Promise<string> {
  let [read, written, text] = [0, 0, ""];
  const decoder = new TextDecoder();
  const chunks = new ReadableStream<BufferSource>({
    pull(stream) {
      if (read >= packed.length) return stream.close();
      stream.enqueue(packed.subarray(read, read + CHUNK_BYTES));
      read += CHUNK_BYTES;
    },
  });
  const write = (chunk: Uint8Array) => {
    written += chunk.length;
    if (written > MOST_STATE_BYTES) throw new RangeError();
    text += decoder.decode(chunk, { stream: true });
  };
  await chunks.pipeThrough(new DecompressionStream("deflate")).pipeTo(new WritableStream({ write }));
  return text;
}
