import type * as bindings from "./generated/bindings";

/** The wasm module: what wasm-bindgen declares, and the means to start it. */
export type WasmModule = typeof bindings & {
  default(source: {
    module_or_path: ArrayBuffer;
    memory?: WebAssembly.Memory;
  }): Promise<{ memory: WebAssembly.Memory }>;
  /** Starts the thread pool. Only the threaded build has it. */
  initThreadPool?(threads: number): Promise<void>;
};
