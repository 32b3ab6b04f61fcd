import * as solver from "@solver/single";
import type { WasmModule } from "../engine/binding";
import { download } from "../engine/solver-files";
import { unpack } from "../engine/unpack";

interface NodeProcess {
  getBuiltinModule(name: "node:fs"): { openAsBlob(path: URL): Promise<Blob> };
}

let loading: Promise<WasmModule> | undefined;

async function load(): Promise<WasmModule> {
  const address = new URL(/* @vite-ignore */ "./wasm/single.bin", import.meta.url);
  // Node.js fetches no files, and an import of its modules would upset bundlers.
  const { process } = globalThis as { process?: NodeProcess };
  const isOnDisk = process && address.protocol === "file:";
  const packed = await (isOnDisk ? process.getBuiltinModule("node:fs").openAsBlob(address) : download(address));
  await solver.default({ module_or_path: await unpack(packed) });
  return solver;
}

/** The wasm module, in the calling thread. */
export function solverModule(): Promise<WasmModule> {
  loading ??= load().catch((error) => {
    loading = undefined;
    throw error;
  });
  return loading;
}
