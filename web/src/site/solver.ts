import { fromBase64 } from "../base64";
import { type Build, fetchSolver, type SolverFiles, scriptAddress } from "../engine/solver-files";
import { home, isOpaque, loadPart } from "./home";

/** The solver from the site's own files, or on another origin from a script that holds them, which needs no CORS. */
export async function siteSolver(build: Build): Promise<SolverFiles> {
  // No script holds a build with threads. If that cannot be fetched, the engine asks for the other.
  const hasThreads = build.endsWith("threads");
  if (home && !isOpaque && (hasThreads || home.origin === origin)) {
    return fetchSolver(build, new URL(`assets/worker-${build}.js`, home), new URL(`wasm/${build}.bin`, home));
  }
  if (hasThreads) throw new Error("threads need an origin.");
  // A single file has no `home`. It holds the full module, which serves for the smaller ones too.
  const part = home && build === "plane-single" ? "plane_solver" : "solver";
  const { script, packed } = await loadPart<{ script: string; packed: string }>(part);
  return { script: scriptAddress(script), packed: new Blob([fromBase64(packed)]) };
}
