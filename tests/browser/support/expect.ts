import { expect as base } from "@playwright/test";

/** Playwright's own waits grow to a second, for all of which a running page keeps both cores busy. */
export const POLL_INTERVALS = [50, 100, 100, 200];

const poll: typeof base.poll = (read, options) =>
  base.poll(read, { intervals: POLL_INTERVALS, ...(typeof options === "string" ? { message: options } : options) });

/** Playwright's `expect`, whose `poll` has no setting for its intervals, with shorter ones. */
export const expect = new Proxy(base, { get: (target, key) => (key === "poll" ? poll : Reflect.get(target, key)) });
