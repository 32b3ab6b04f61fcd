import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, sep } from "node:path";
import { fileURLToPath } from "node:url";

import { HEADERS } from "./hosting.mjs";

const WEB = fileURLToPath(new URL("..", import.meta.url));

const TYPES = new Map([
  [".css", "text/css"],
  [".html", "text/html; charset=utf-8"],
  [".js", "text/javascript"],
  [".svg", "image/svg+xml"],
  [".wasm", "application/wasm"],
  [".webp", "image/webp"],
  ...[".bin", ".tgz", ".zip"].map((ending) => [ending, "application/octet-stream"]),
]);

/**
 * Serves the built site to this machine only. The tests and benchmarks find the plain wasm modules under `build/`.
 *
 * @param {object} [options]
 * @param {boolean} [options.isolated] Whether to send the headers that allow threads and other origins.
 * @param {Record<string, string>} [options.headers] More headers.
 * @param {number} [options.port] 0 picks a free one.
 * @param {string} [options.base] The path to serve under, with both slashes.
 * @param {Map<string, string | Uint8Array>} [options.extra] More files, by their path below `base`.
 * @returns {Promise<{ url: string, close(): Promise<void> }>}
 */
export async function serve({ isolated = true, headers = {}, port = 0, base = "/", extra = new Map() } = {}) {
  /** @param {string} url */
  async function find(url) {
    const path = decodeURIComponent(new URL(url, "http://localhost").pathname);
    const name = path.slice(base.length).replace(/(^|\/)$/, "$1index.html");
    const folder = join(WEB, name.startsWith("build/") ? "build" : "dist");
    const file = join(folder, name.replace(/^build\//, ""));
    if (!path.startsWith(base) || !file.startsWith(folder + sep)) throw new Error("outside the site");
    return { body: extra.get(name) ?? (await readFile(file)), type: TYPES.get(extname(name)) ?? "text/plain" };
  }

  const server = createServer((request, response) => {
    const sent = { "Cache-Control": "no-cache", ...(isolated && HEADERS), ...headers };
    find(request.url ?? "/").then(
      ({ body, type }) => response.writeHead(200, { ...sent, "Content-Type": type }).end(body),
      () => response.writeHead(404, sent).end("Not found"),
    );
  });
  await new Promise((resolve, reject) => server.once("error", reject).listen(port, "127.0.0.1", () => resolve(null)));

  const address = /** @type {import("node:net").AddressInfo} */ (server.address());
  return {
    url: `http://localhost:${address.port}${base}`,
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
}
