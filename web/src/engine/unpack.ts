import xz from "xz-decompress";
import { interleave } from "./operands";

/** The wasm modules are shipped in xz. That is a third smaller than gzip, and needs nothing of the server. */
export function unpack(packed: Blob): Promise<ArrayBuffer> {
  return new Response(new xz.XzReadableStream(packed.stream())).arrayBuffer().then(interleave, () => {
    throw new Error("its module is damaged or cut short. Copy the site's `wasm` folder again.");
  });
}
