/** The solver's worker and each of its threads run this same script. */

import * as solver from "@solver/threads";
import { THREAD_NAME, type ThreadStart } from "../engine/pool";
import { serve } from "../engine/worker";

async function join({ data: { module, memory, receiver } }: MessageEvent<ThreadStart>): Promise<void> {
  await solver.default({ module_or_path: module, memory });
  postMessage(null);
  solver.wbg_rayon_start_worker(receiver);
}

if (self.name === THREAD_NAME) addEventListener("message", join, { once: true });
else serve(solver);
