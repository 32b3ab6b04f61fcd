/** The service worker for hosts that cannot send headers. It adds those that allow threads, and stores nothing. */

interface FetchEvent extends Event {
  request: Request;
  respondWith(response: Promise<Response>): void;
}

const scope = self as unknown as { skipWaiting(): void; registration: { scope: string } };

const HEADERS = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
  "Cross-Origin-Resource-Policy": "cross-origin",
  "Document-Isolation-Policy": "isolate-and-require-corp",
};

const OWN_SCRIPT = /<script src="(\.\.\/)?assets\/(app|embed|lesson)\.js"/;
const FOREIGN_SOURCE = /\ssrc=["']?(https?:)?\/\//i;

/** A host may serve a page without its extension, and an index without its name. */
function keyOf(address: string): string {
  const { origin, pathname } = new URL(address, scope.registration.scope);
  return origin + pathname.replace(/(\/index)?\.html$|\/$/, "");
}

const OURS = new Set(ISOLATED_FILES.map(keyOf));

/** The site's owner may have replaced a page, or added a picture from elsewhere, which isolation would block. */
function mayIsolate(page: string): boolean {
  return OWN_SCRIPT.test(page) && !FOREIGN_SOURCE.test(page);
}

async function isolated(request: Request): Promise<Response> {
  const response = await fetch(request);
  if (!response.ok || (request.mode === "navigate" && !mayIsolate(await response.clone().text()))) return response;
  const headers = new Headers(response.headers);
  for (const [name, value] of Object.entries(HEADERS)) headers.set(name, value);
  return new Response(response.body, { status: response.status, statusText: response.statusText, headers });
}

addEventListener("install", () => scope.skipWaiting());
addEventListener("fetch", (event) => {
  const { request } = event as FetchEvent;
  if (request.method === "GET" && OURS.has(keyOf(request.url))) (event as FetchEvent).respondWith(isolated(request));
});
