/** Where a case and its files come from. */

import type { Recipe } from "../engine/protocol";

const LARGEST_FILE_MB = 256;
const CASE_FILE = /\.(toml|json)$/i;
/** A checkpoint or a recording. */
const STATE_FILE = /\.wakelab$/i;
/** The file of an EZ-Vortex run that holds its settings. */
const TASK_FILE = /task.*\.dat$/i;

export interface Source {
  /** What to call it in a message. */
  label: string;
  read(): Promise<Pick<Recipe, "origin" | "changes" | "scripted" | "view" | "isFromLink">>;
  /** Reads a file that the case names. */
  resolve(path: string): Promise<Blob>;
}

/** There is no such file, as opposed to one that cannot be read. */
export class AbsentFile extends Error {}

/** A case names a file that the user has not given yet. */
export class MissingFile extends AbsentFile {
  constructor(
    readonly fileName: string,
    advice = "Drop or open that as well.",
  ) {
    super(`The case needs the file “${fileName}”. ${advice}`);
  }
}

export function presetSource(preset: string): Source {
  return {
    label: preset,
    read: async () => ({ origin: { preset } }),
    resolve: (path) => Promise.reject(new MissingFile(path)),
  };
}

/** A case that is available as text. Unless `resolve` says otherwise, its files stand beside the page. */
export function textSource(name: string, text: string, resolve?: Source["resolve"]): Source {
  return {
    label: name,
    read: async () => ({ origin: { name, content: new Blob([text]) } }),
    resolve: resolve ?? (async (path) => (await download(new URL(path, document.baseURI))).content),
  };
}

export function urlSource(address: string): Source {
  let base = document.baseURI;
  return {
    label: address,
    async read() {
      const url = new URL(address, document.baseURI);
      const { content, finalUrl } = await download(url);
      base = finalUrl;
      return { origin: { name: baseName(url.pathname), content } };
    },
    resolve: async (path) => (await download(new URL(path, base))).content,
  };
}

/** One case file or EZ-Vortex task with the files it names, or one data file alone. */
export function filesSource(files: File[]): Source {
  const candidates = [
    files.filter(isCaseFile),
    files.filter(({ name }) => STATE_FILE.test(name)),
    files.filter(({ name }) => TASK_FILE.test(name)),
  ];
  const [main, ...others] = candidates.find(({ length }) => length > 0) ?? files;
  return {
    label: (others.length === 0 && main?.name) || "these files",
    async read() {
      if (!main || others.length > 0)
        throw new Error("Open one case or task.dat with the files it needs, or one data file alone.");
      return { origin: { name: main.name, content: await copy(main) } };
    },
    async resolve(path) {
      // A browser does not tell which folder a file came from.
      const file = files.find(({ name }) => name === baseName(path));
      if (!file) throw new MissingFile(baseName(path));
      return copy(file);
    },
  };
}

export function isCaseFile(file: File): boolean {
  return CASE_FILE.test(file.name);
}

function baseName(path: string): string {
  return path.replace(/^.*[/\\]/, "");
}

export function checkSize(name: string, bytes: number): void {
  if (bytes > LARGEST_FILE_MB * 2 ** 20) {
    // No recording is so large, but the checkpoint beside it may well be.
    const advice = /\.wakelab$/i.test(name) ? "The recording of a run is `replay.wakelab`." : "Use the command line.";
    throw new Error(`“${name}” is over ${LARGEST_FILE_MB} MB, the most that the page reads. ${advice}`);
  }
}

/** A `File` becomes unreadable once it is edited on disk; a copy can still be reset. */
async function copy(file: File): Promise<Blob> {
  checkSize(file.name, file.size);
  return new Blob([await file.arrayBuffer()]);
}

async function download(url: URL): Promise<{ content: Blob; finalUrl: string }> {
  const abort = new AbortController();
  const response = await fetch(url, { signal: abort.signal }).catch(() => {
    throw new Error(`${url} could not be fetched: the network is down, or its server does not allow this page.`);
  });
  try {
    const Failure = response.status === 404 ? AbsentFile : Error;
    if (!response.ok) throw new Failure(`${url} could not be fetched: status ${response.status}.`);
    const name = baseName(url.pathname);
    checkSize(name, Number(response.headers.get("Content-Length")));
    // The header may be absent, or give the compressed size.
    const chunks: BlobPart[] = [];
    let bytes = 0;
    const write = (chunk: Uint8Array<ArrayBuffer>) => {
      bytes += chunk.length;
      checkSize(name, bytes);
      chunks.push(chunk);
    };
    await response.body?.pipeTo(new WritableStream({ write }));
    return { content: new Blob(chunks), finalUrl: response.url };
  } catch (error) {
    abort.abort();
    throw error;
  }
}
