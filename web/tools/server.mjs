import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, sep } from "node:path";
import { fileURLToPath } from "node:url";

const SITE = fileURLToPath(new URL("../dist", import.meta.url));

const TYPES = new Map([
  [".css", "text/css"],
  [".html", "text/html; charset=utf-8"],
  [".js", "text/javascript"],
  [".svg", "image/svg+xml"],
  [".wasm", "application/wasm"],
]);

/** What a browser asks of a page before it allows shared memory, and so threads. */
const ISOLATION = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};

/**
 * Serves the built site to this machine only.
 *
 * @param {object} [options]
 * @param {boolean} [options.isolated] Whether to send the isolation headers.
 * @param {number} [options.port] 0 picks a free one.
 * @param {string} [options.base] The path to serve under, with both slashes.
 * @param {Map<string, string>} [options.extra] More files, by their path below `base`.
 * @returns {Promise<{ url: string, close(): Promise<void> }>}
 */
export async function serve({ isolated = true, port = 0, base = "/", extra = new Map() } = {}) {
  /** @param {string} url */
  async function find(url) {
    const path = decodeURIComponent(new URL(url, "http://localhost").pathname);
    const name = path.slice(base.length) || "index.html";
    const file = join(SITE, name);
    if (!path.startsWith(base) || !file.startsWith(SITE + sep)) throw new Error("outside the site");
    return { body: extra.get(name) ?? (await readFile(file)), type: TYPES.get(extname(name)) ?? "text/plain" };
  }

  const server = createServer((request, response) => {
    const headers = { "Cache-Control": "no-cache", ...(isolated && ISOLATION) };
    find(request.url ?? "/").then(
      ({ body, type }) => response.writeHead(200, { ...headers, "Content-Type": type }).end(body),
      () => response.writeHead(404, headers).end("Not found"),
    );
  });
  await new Promise((resolve, reject) => server.once("error", reject).listen(port, "127.0.0.1", () => resolve(null)));

  const address = /** @type {import("node:net").AddressInfo} */ (server.address());
  return {
    url: `http://localhost:${address.port}${base}`,
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
}
