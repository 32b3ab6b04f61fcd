/** `wakelab.js`, the module for host pages and bundlers. It defines `<wake-lab>`. */

import { defineElement } from "../element/define";
import { fetchSolver, setSolverSource } from "../engine/solver-files";
import { setCrateAddress } from "../site/crate";

export { type FrameDetail, WakeLab } from "../element/wake-lab";

// Written out, so that a user's bundler finds the files and takes them along.
const FILES = {
  single: [
    new URL(/* @vite-ignore */ "./assets/worker-single.js", import.meta.url),
    new URL(/* @vite-ignore */ "./wasm/single.bin", import.meta.url),
  ],
  threads: [
    new URL(/* @vite-ignore */ "./assets/worker-threads.js", import.meta.url),
    new URL(/* @vite-ignore */ "./wasm/threads.bin", import.meta.url),
  ],
  "plane-single": [
    new URL(/* @vite-ignore */ "./assets/worker-plane-single.js", import.meta.url),
    new URL(/* @vite-ignore */ "./wasm/plane-single.bin", import.meta.url),
  ],
  "plane-threads": [
    new URL(/* @vite-ignore */ "./assets/worker-plane-threads.js", import.meta.url),
    new URL(/* @vite-ignore */ "./wasm/plane-threads.bin", import.meta.url),
  ],
  "space-single": [
    new URL(/* @vite-ignore */ "./assets/worker-space-single.js", import.meta.url),
    new URL(/* @vite-ignore */ "./wasm/space-single.bin", import.meta.url),
  ],
  "space-threads": [
    new URL(/* @vite-ignore */ "./assets/worker-space-threads.js", import.meta.url),
    new URL(/* @vite-ignore */ "./wasm/space-threads.bin", import.meta.url),
  ],
} as const;

setSolverSource((build) => fetchSolver(build, FILES[build][0], FILES[build][1]));
setCrateAddress(new URL(/* @vite-ignore */ "./downloads/wakelab.crate", import.meta.url));
defineElement();
