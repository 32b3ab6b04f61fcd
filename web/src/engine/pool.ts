/**
 * Starts the threads. The build puts this in place of wasm-bindgen-rayon's own helper, which imports modules by their
 * addresses and so survives neither a bundler nor another origin.
 */

interface PoolBuilder {
  numThreads(): number;
  receiver(): number;
  build(): void;
}

export interface ThreadStart {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  receiver: number;
}

export const THREAD_NAME = "wakelab thread";

/** Firefox would collect a worker that nothing refers to. */
const threads: Worker[] = [];

export async function startWorkers(
  module: WebAssembly.Module,
  memory: WebAssembly.Memory,
  builder: PoolBuilder,
): Promise<void> {
  const start = () =>
    new Promise((resolve, reject) => {
      const thread = new Worker(location.href, { name: THREAD_NAME });
      threads.push(thread);
      thread.onmessage = resolve;
      thread.onerror = () => reject(new Error("a thread did not start."));
      thread.postMessage({ module, memory, receiver: builder.receiver() } satisfies ThreadStart);
    });
  await Promise.all(Array.from({ length: builder.numThreads() }, start));
  builder.build();
}
