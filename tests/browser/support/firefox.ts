/** Playwright drives only its own build of Firefox, so the system's is driven through geckodriver. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { firefoxCapabilities } from "../../../web/tools/browser.mjs";

export interface Firefox {
  open(address: string): Promise<unknown>;
  /** Goes on in the page's first frame. */
  enterFrame(): Promise<unknown>;
  evaluate<T>(work: () => T): Promise<Awaited<T>>;
  close(): Promise<void>;
}

/** `prefs` are settings of about:config. */
export async function startFirefox(prefs = {}): Promise<Firefox> {
  const driver = spawn("geckodriver", ["--port", "0", "--websocket-port", "0"], {
    stdio: ["ignore", "pipe", "ignore"],
  });
  const [line] = await once(driver.stdout, "data");
  driver.stdout.resume();
  let base = `http://${/Listening on (\S+)/.exec(String(line))?.[1]}/session`;
  const send = async (path: string, body?: object) => {
    const response = await fetch(base + path, {
      method: body ? "POST" : "DELETE",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
    });
    const { value } = await response.json();
    if (!response.ok) throw new Error(value.message);
    return value;
  };
  const { sessionId } = await send("", { capabilities: { alwaysMatch: firefoxCapabilities(prefs) } }).catch((error) => {
    driver.kill();
    throw error;
  });
  base += `/${sessionId}`;
  return {
    open: (url) => send("/url", { url }),
    enterFrame: () => send("/frame", { id: 0 }),
    evaluate: (work) => send("/execute/sync", { script: `return (${work})()`, args: [] }),
    close: () => send("").finally(() => driver.kill()),
  };
}
