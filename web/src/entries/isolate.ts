/** The service worker for hosts that cannot send headers. It adds those that allow threads, and stores nothing. */

interface FetchEvent extends Event {
  request: Request;
  respondWith(response: Promise<Response>): void;
}

const scope = self as unknown as { skipWaiting(): void; registration: { scope: string } };

/** Other pages in the same folder may embed things that isolation would block. */
const OURS = /^(|index\.html|embed(\.html)?|lessons\/[\w-]*(\.html)?|assets\/worker-\w+\.js)([?#]|$)/;

const HEADERS = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
  "Cross-Origin-Resource-Policy": "cross-origin",
  "Document-Isolation-Policy": "isolate-and-require-corp",
};

async function isolated(request: Request): Promise<Response> {
  const response = await fetch(request);
  if (!response.ok) return response;
  const headers = new Headers(response.headers);
  for (const [name, value] of Object.entries(HEADERS)) headers.set(name, value);
  return new Response(response.body, { status: response.status, statusText: response.statusText, headers });
}

addEventListener("install", () => scope.skipWaiting());
addEventListener("fetch", (event) => {
  const [{ request }, home] = [event as FetchEvent, scope.registration.scope];
  const isOurs = request.method === "GET" && request.url.startsWith(home) && OURS.test(request.url.slice(home.length));
  if (isOurs) (event as FetchEvent).respondWith(isolated(request));
});
