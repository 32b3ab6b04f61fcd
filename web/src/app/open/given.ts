/** The files that a user gives, with folders and zips opened. */

import { unzipSync } from "fflate";
import type { Bytes } from "../../document";
import { checkSize } from "../../run/source";

/** The output folder of a long run has some thousands. */
const MOST_FILES = 50_000;
const ZIP_START = "PK\x03\x04";

export interface GivenFile {
  /** Its path within what was given, with slashes. */
  path: string;
  read(): Promise<Bytes>;
}

export function givenFile(file: File, path = file.name): GivenFile {
  const read = async () => {
    checkSize(file.name, file.size);
    return new Uint8Array(await file.arrayBuffer());
  };
  return { path, read };
}

/** Files that the system or a program has left in a folder for its own use. */
function isHidden(path: string): boolean {
  return /(^|\/)(\.[^./]|__MACOSX)/.test(path);
}

function checkCount(name: string, count: number): void {
  if (count > MOST_FILES) throw new Error(`“${name}” has over ${MOST_FILES} files. Open only those of the case.`);
}

/** A file, or the files in it if it is a zip. */
export async function unpacked(file: File): Promise<GivenFile[]> {
  if ((await file.slice(0, ZIP_START.length).text()) !== ZIP_START) return [givenFile(file)];
  const zip = await givenFile(file).read();
  const unzip = (filter: (entry: { name: string; originalSize: number }) => boolean) => {
    try {
      return unzipSync(zip, { filter });
    } catch {
      throw new Error(`“${file.name}” is damaged, or is a kind of zip that the page cannot read. Unpack it first.`);
    }
  };
  const sizes = new Map<string, number>();
  unzip(({ name, originalSize }) => sizes.size <= MOST_FILES && !sizes.set(name, originalSize));
  checkCount(file.name, sizes.size);
  // Only the files that the case names are unpacked.
  const entry = ([path, size]: [string, number]): GivenFile => ({
    path: path.replaceAll("\\", "/"),
    async read() {
      checkSize(path, size);
      return unzip(({ name, originalSize }) => name === path && originalSize === size)[path] as Bytes;
    },
  });
  return [...sizes].filter(([path]) => !path.endsWith("/") && !isHidden(path)).map(entry);
}

async function filesIn(root: FileSystemDirectoryEntry): Promise<GivenFile[]> {
  const [files, folders]: [GivenFile[], FileSystemDirectoryEntry[]] = [[], [root]];
  for (const folder of folders) {
    const reader = folder.createReader();
    // A reader gives its entries in batches, and an empty one at the end.
    const read = () => new Promise<FileSystemEntry[]>(reader.readEntries.bind(reader));
    for (let batch = await read(); batch.length > 0; batch = await read()) {
      for (const entry of batch.filter(({ name }) => !isHidden(name))) {
        const file = () => new Promise<File>((entry as FileSystemFileEntry).file.bind(entry));
        if (entry.isDirectory) folders.push(entry as FileSystemDirectoryEntry);
        else files.push({ path: entry.fullPath.slice(1), read: async () => givenFile(await file()).read() });
      }
      checkCount(root.name, files.length + folders.length);
    }
  }
  return files;
}

/** It must be called during the drop, after which the items are gone. */
export async function dropped({ items }: DataTransfer): Promise<GivenFile[]> {
  const each = [...items].map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry?.isDirectory ? filesIn(entry as FileSystemDirectoryEntry) : file ? unpacked(file) : [];
  });
  return (await Promise.all(each)).flat();
}
