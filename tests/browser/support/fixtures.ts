import { test as base } from "@playwright/test";
import { serve } from "../../../web/tools/server.mjs";
import { expect } from "./expect";
import { Lab } from "./lab";

export interface Options {
  /** Whether the server sends the headers that allow threads. */
  isolated: boolean;
}

interface Fixtures {
  /** Files to serve beside the built site, or in place of its own. */
  files: Map<string, string>;
  site: string;
  /** Serves a page of this body from another site, which sends no headers unless told to, and gives its address. */
  course(body: string, headers?: Record<string, string>): Promise<string>;
  /** Console errors and uncaught exceptions. A test fails if any are left at its end. */
  faults: string[];
  lab: Lab;
}

export const test = base.extend<Options & Fixtures>({
  isolated: [false, { option: true }],
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  files: ({}, use) => use(new Map()),

  async site({ isolated, files }, use) {
    const server = await serve({ isolated, base: "/courses/fluids/", extra: files });
    await use(server.url);
    await server.close();
  },

  // biome-ignore lint/correctness/noEmptyPattern: as above
  async course({}, use) {
    const servers: { close(): Promise<void> }[] = [];
    await use(async (body, headers) => {
      const extra = new Map([["week-3.html", `<!doctype html><link rel="icon" href="data:,">${body}`]]);
      const server = await serve({ isolated: false, headers, extra });
      servers.push(server);
      return `${server.url.replace("localhost", "127.0.0.1")}week-3.html`;
    });
    for (const server of servers) await server.close();
  },

  async faults({ page }, use) {
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => {
      if (message.type() === "error" || /GL_INVALID|WebGL: INVALID/.test(message.text())) faults.push(message.text());
    });
    await use(faults);
    expect(faults).toEqual([]);
  },

  async lab({ page, site, files, faults }, use) {
    page.on("request", (request) => {
      if (!request.url().startsWith(site) && !/^(blob|data|file):|\/week-3\.html$/.test(request.url())) {
        faults.push(`A request left the site: ${request.url()}`);
      }
    });
    await use(await Lab.on(page, site, files));
  },
});

export { expect };
