/** Servers that answer as common hosts do, and the site as a teacher unpacks it onto them. */

import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type OutgoingHttpHeaders } from "node:http";
import type { AddressInfo } from "node:net";
import { posix } from "node:path";
import { gzipSync } from "node:zlib";
import type { FrameLocator, Page } from "@playwright/test";
import { unzipSync } from "fflate";
import { test as base, expect } from "./fixtures";

/** Contents by their paths on a server, from the first slash. */
export type Files = Map<string, string | Uint8Array>;

type Reply = [status: number, headers?: OutgoingHttpHeaders, body?: string | Uint8Array];
type Host = (path: string, files: Files, request: IncomingMessage) => Reply;

const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "application/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
  ".webp": "image/webp",
};

/** A server that sends nothing but a file's type, and no charset. */
export const plain: Host = (path, files) => {
  const name = path.replace(/\/$/, "/index.html");
  const type = TYPES[posix.extname(name)] ?? "application/octet-stream";
  return files.has(name) ? [200, { "Content-Type": type }, files.get(name)] : [404];
};

/** The headers are those of recorded replies from `*.github.io`. */
export const githubPages: Host = (path, files, request) => {
  if (files.has(`${path}/index.html`)) return [301, { Location: `${path}/` }];
  const [status, headers, body = ""] = plain(files.has(`${path}.html`) ? `${path}.html` : path, files, request);
  const own = { "Access-Control-Allow-Origin": "*", "Cache-Control": "max-age=600", Vary: "Accept-Encoding" };
  return [status, { ...headers, ...own, "Content-Encoding": "gzip" }, gzipSync(body, { level: 1 })];
};

/** Pages have the headers of Moodle's `send_headers`. Files have those of its `send_file`, and need the session. */
export const moodle: Host = (path, files, request) => {
  const body = files.get(path);
  if (body === undefined) return [404];
  if (!path.startsWith("/pluginfile.php/")) {
    const headers = {
      "Content-Type": "text/html; charset=utf-8",
      "Cache-Control": "private, pre-check=0, post-check=0, max-age=0, no-transform",
      "X-Frame-Options": "sameorigin",
      "Set-Cookie": "MoodleSession=student; path=/; HttpOnly",
    };
    return [200, headers, body];
  }
  if (!request.headers.cookie?.includes("MoodleSession")) return [303, { Location: "/login/index.php" }];
  const headers = {
    "Content-Disposition": `inline; filename="${posix.basename(path)}"`,
    "Cache-Control": "private, max-age=21600, no-transform",
  };
  return [200, { ...plain(path, files, request)[1], ...headers }, body];
};

/**
 * Canvas with its Content Security Policy switched on, and `allowed` on its list of domains.
 * The policies are those of its `add_csp_for_root` and `add_csp_for_file`.
 */
export function canvas(allowed: string): Host {
  const policies = {
    page: `frame-src 'self' blob: ${allowed}`,
    file: `frame-src 'self' ${allowed} blob:; script-src 'self' 'unsafe-eval' 'unsafe-inline' ${allowed}; object-src 'self' ${allowed}`,
  };
  return (path, files, request) => {
    const [status, headers, body] = plain(path, files, request);
    const policy = policies[path.includes("/files/") ? "file" : "page"];
    return [status, { ...headers, "Content-Security-Policy": policy }, body];
  };
}

/** Runs in a page. Like the `canvas_sanitize` gem at its strictest, it keeps only iframes, some attributes and text. */
export function sanitiseAsCanvas(markup: string): string {
  const kept = "style class id title src width height name align frameborder scrolling sandbox allowfullscreen";
  const { body } = new DOMParser().parseFromString(`<body>${markup}`, "text/html");
  for (const element of body.querySelectorAll("*")) {
    if (element.localName !== "iframe") element.replaceWith(...element.childNodes);
    for (const name of element.getAttributeNames()) if (!kept.split(" ").includes(name)) element.removeAttribute(name);
  }
  return body.innerHTML;
}

export function expectToRun(root: Page | FrameLocator): Promise<void> {
  return expect(root.locator("wake-lab .steps").first()).toHaveText(/step ([3-9]|\d\d+)$/);
}

export function pageOf(body: string): string {
  return `<!doctype html><link rel="icon" href="data:,">${body}`;
}

/** The contents of the site's zip, in a `folder` that has both slashes. */
export function unpackedSite(folder: string): Files {
  const zip = readFileSync(new URL("../../../web/dist/downloads/wakelab-site.zip", import.meta.url));
  return new Map(Object.entries(unzipSync(zip)).map(([name, content]) => [folder + name, content]));
}

interface Fixtures {
  /** Starts a server, and gives its origin. The two names for this machine make two sites. */
  host(kind: Host, files: Files, name?: "localhost" | "127.0.0.1"): Promise<string>;
}

export const test = base.extend<Fixtures>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  async host({}, use) {
    const servers: ReturnType<typeof createServer>[] = [];
    await use(async (kind, files, name = "localhost") => {
      const server = createServer((request, response) => {
        const [status, headers, body] = kind(decodeURI(request.url?.split("?")[0] ?? ""), files, request);
        response.writeHead(status, headers).end(body);
      });
      servers.push(server);
      await once(server.listen(0, "127.0.0.1"), "listening");
      return `http://${name}:${(server.address() as AddressInfo).port}`;
    });
    for (const server of servers) server.close().closeAllConnections();
  },
});
