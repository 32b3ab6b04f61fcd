/** The headers that allow threads and embedding, and the files in which common hosts take them. */

export const HEADERS = {
  // Shared memory, and so threads, in a page of its own.
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
  // The same in a frame whose parent sends nothing. Only Chromium has it.
  "Document-Isolation-Policy": "isolate-and-require-corp",
  // Pages on other origins may use the files.
  "Cross-Origin-Resource-Policy": "cross-origin",
  "Access-Control-Allow-Origin": "*",
};

/** @param {(name: string, value: string) => string} line */
function lines(line) {
  return Object.entries(HEADERS)
    .map(([name, value]) => `${line(name, value)}\n`)
    .join("");
}

const headers = Object.entries(HEADERS).map(([key, value]) => ({ key, value }));

export const HOST_FILES = {
  // Netlify and Cloudflare Pages.
  _headers: `/*\n${lines((name, value) => `  ${name}: ${value}`)}`,
  "vercel.json": `${JSON.stringify({ headers: [{ source: "/(.*)", headers }] }, null, 2)}\n`,
  // Not under its own name: a server that forbids the directive would answer every request with an error.
  "hosting/htaccess": `<IfModule mod_headers.c>\n${lines((name, value) => `  Header set ${name} "${value}"`)}</IfModule>\n`,
  "hosting/nginx.conf": lines((name, value) => `add_header ${name} "${value}" always;`),
};
