import { zipSync } from "fflate";
import type { Bytes } from "../../document";
import { html } from "../../dom";

/** A file's address lasts long enough for the browser to ask where to save it. */
const LIFETIME_MS = 60_000;

/** The browser replaces any character of `name` that its system does not allow. */
export function saveFile(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), LIFETIME_MS);
}

export function zipOf(files: Iterable<readonly [path: string, content: Bytes]>): Blob {
  // A path that leads out of the folder would do so on unpacking too.
  const inside = (path: string) =>
    path
      .split(/[/\\]/)
      .filter((part) => !/^(\.*|\w:)$/.test(part))
      .join("/");
  const entries = Object.fromEntries([...files].map(([path, content]) => [inside(path), content]));
  return new Blob([zipSync(entries, { level: 1 }) as Bytes], { type: "application/zip" });
}
