/** The solver's worker: it starts one wasm module, and offers `commands.ts` to the page through comlink. */

import { type Endpoint, expose, wrap } from "comlink";
import type { WasmModule } from "./binding";
import { type Commands, createCommands } from "./commands";
import { messageOf, type SolverStart, type WorkerEvents } from "./protocol";
import { MOST_BYTES, sharedMemory } from "./shared-memory";
import { unpack } from "./unpack";

export interface WorkerApi extends Commands {
  start(threads: number, packed: Blob): Promise<SolverStart>;
  /** Whether a command has failed because this is the plane module. */
  needsFullModule(): boolean;
}

export function serve(wasm: WasmModule): void {
  // Calls in both directions share the worker's own port, so that frames and replies arrive in the order of sending.
  const page = wrap<WorkerEvents>(self as Endpoint);
  let memory: WebAssembly.Memory;

  async function start(threads: number, packed: Blob): Promise<SolverStart> {
    const shared = wasm.initThreadPool && sharedMemory();
    const memoryMaximum = shared?.maximum ?? MOST_BYTES;
    ({ memory } = await wasm.default({ module_or_path: await unpack(packed), memory: shared?.memory }));
    wasm.setMemoryMaximum(memoryMaximum);
    await wasm.initThreadPool?.(threads);
    return { threads: wasm.threads(), memoryMaximum, presets: wasm.presets() };
  }

  const commands = createCommands(wasm, page, () => memory.buffer.byteLength);
  expose({ start, needsFullModule: wasm.needsFullModule, ...commands } satisfies WorkerApi);
  addEventListener("error", (event) => {
    event.preventDefault();
    page.crashed(messageOf(event.error ?? event.message));
  });
}
