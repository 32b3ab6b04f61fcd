/** Gets the solver's files, once for a whole page and from wherever this script came from. */

/** The wasm modules: one for each `Scope`, with or without threads. */
export type Build = `${"" | "plane-" | "space-"}${"single" | "threads"}`;

export interface SolverFiles {
  /** An address from which this page may start a worker. */
  script: string;
  /** The wasm module, as `unpack` takes it. */
  packed: Blob;
}

export type SolverSource = (build: Build) => Promise<SolverFiles>;

let source: SolverSource | undefined;
const requests = new Map<Build, Promise<SolverFiles>>();

/** Each entry point says where its files are. */
export function setSolverSource(chosen: SolverSource): void {
  source = chosen;
}

export function solverFiles(build: Build): Promise<SolverFiles> {
  const request = requests.get(build) ?? source?.(build) ?? Promise.reject(new Error("its files are not known."));
  requests.set(build, request);
  // The network may come back.
  request.catch(() => requests.delete(build));
  return request;
}

/** Has the files fetched again next time. A captive portal answers with a page of its own, and with status 200. */
export function forgetSolverFiles(build: Build): void {
  requests.delete(build);
}

export async function download(address: URL): Promise<Blob> {
  const response = await fetch(address).catch(() => {
    throw new Error(`${address} could not be fetched: the network is down, or its server does not allow this page.`);
  });
  if (!response.ok) throw new Error(`${address} could not be fetched: status ${response.status}.`);
  return response.blob();
}

export function scriptAddress(code: Blob | string): string {
  return URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
}

export async function fetchSolver(build: Build, script: URL, packed: URL): Promise<SolverFiles> {
  // A worker cannot start from another origin, and only a copy is sure to share the page's isolation.
  const isDirect = build.endsWith("single") && script.origin === origin;
  const files = await Promise.all([isDirect ? script.href : download(script).then(scriptAddress), download(packed)]);
  return { script: files[0], packed: files[1] };
}
