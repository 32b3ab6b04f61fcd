import { fromBase64 } from "../base64";
import { type Build, fetchSolver, type SolverFiles, scriptAddress } from "../engine/solver-files";
import { home, isOpaque, loadPart } from "./home";

/** The solver from the site's own files, or from the script that holds them if it can fetch none. */
export async function siteSolver(build: Build): Promise<SolverFiles> {
  if (home && !isOpaque) {
    return fetchSolver(build, new URL(`assets/worker-${build}.js`, home), new URL(`wasm/${build}.bin`, home));
  }
  if (build === "threads") throw new Error("threads need an origin.");
  const { script, packed } = await loadPart<{ script: string; packed: string }>("solver");
  return { script: scriptAddress(script), packed: new Blob([fromBase64(packed)]) };
}
