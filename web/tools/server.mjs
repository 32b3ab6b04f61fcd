import { once } from "node:events";
import { createServer } from "node:http";
import { lookup } from "mrmime";
import sirv from "sirv";
import { DIST, inWeb } from "./build/files.mjs";
import { HEADERS } from "./hosting.mjs";

// With `dev`, a file is looked up at each request, so the site can be rebuilt while it is served.
const [site, modules] = [DIST, inWeb("build")].map((folder) => sirv(folder, { dev: true, etag: true }));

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
  const server = createServer((request, response) => {
    response.setHeaders(new Headers({ ...(isolated && HEADERS), ...headers }));
    const [path] = (request.url ?? "").split("?");
    if (!path.startsWith(base)) return response.writeHead(404).end();
    const name = path.slice(base.length);
    if (extra.has(name)) {
      return response
        .writeHead(200, { "Content-Type": `${lookup(name) ?? "text/plain"};charset=utf-8` })
        .end(extra.get(name));
    }
    request.url = `/${name.replace(/^build\//, "")}`;
    (name.startsWith("build/") ? modules : site)(request, response);
  });
  await once(server.listen(port, "127.0.0.1"), "listening");

  const address = /** @type {import("node:net").AddressInfo} */ (server.address());
  return {
    url: `http://localhost:${address.port}${base}`,
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
}
