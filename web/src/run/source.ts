/** Where a case and its files come from. */

import { type Bytes, type LabDocument, nameOf, newDocument, textOrigin } from "../document";

const LARGEST_FILE_MB = 256;

export interface Source {
  /** What to call it in a message. */
  label: string;
  read(): Promise<LabDocument>;
  /** Reads a file that the case names. */
  resolve(path: string): Promise<Bytes>;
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

/** A document that has all its files. */
export function documentSource(document: LabDocument): Source {
  return {
    label: nameOf(document),
    read: async () => document,
    resolve: (path) => Promise.reject(new MissingFile(path)),
  };
}

export function presetSource(preset: string): Source {
  return documentSource(newDocument({ preset }));
}

/** A case that is written in a page. Its files stand beside that page. */
export function textSource(name: string, text: string): Source {
  return {
    label: name,
    read: async () => newDocument(textOrigin(name, text)),
    resolve: async (path) => (await download(new URL(path, document.baseURI))).content,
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
      return newDocument({ name: fileNameOf(url), content });
    },
    resolve: async (path) => (await download(new URL(path, base))).content,
  };
}

export function baseName(path: string): string {
  return path.replace(/^.*[/\\]/, "");
}

function fileNameOf({ pathname }: URL): string {
  try {
    return decodeURIComponent(baseName(pathname));
  } catch {
    return baseName(pathname);
  }
}

export function checkSize(name: string, bytes: number): void {
  if (bytes > LARGEST_FILE_MB * 2 ** 20) {
    // No recording is so large, but the checkpoint beside it may well be.
    const advice = /\.wakelab$/i.test(name) ? "The recording of a run is `replay.wakelab`." : "Use the command line.";
    throw new Error(`“${name}” is over ${LARGEST_FILE_MB} MB, the most that the page reads. ${advice}`);
  }
}

async function download(url: URL): Promise<{ content: Bytes; finalUrl: string }> {
  const abort = new AbortController();
  const response = await fetch(url, { signal: abort.signal }).catch(() => {
    throw new Error(`${url} could not be fetched: the network is down, or its server does not allow this page.`);
  });
  try {
    const Failure = response.status === 404 ? AbsentFile : Error;
    if (!response.ok) throw new Failure(`${url} could not be fetched: status ${response.status}.`);
    const name = fileNameOf(url);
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
    return { content: new Uint8Array(await new Blob(chunks).arrayBuffer()), finalUrl: response.url };
  } catch (error) {
    abort.abort();
    throw error;
  }
}
