/** What wasm-bindgen writes into `build/`. `WasmModule` in binding.ts describes both. */
declare module "@solver/single";
declare module "@solver/threads";
