/** What wasm-bindgen writes into `build/`. `WasmModule` in api.ts describes both. */
declare module "@solver/single";
declare module "@solver/threads";
