import { home, isOpaque } from "./home";

const TRIED = "wakelab-isolation-tried";
/** The page waits no longer than this, and then starts on one thread. */
const TIMEOUT_MS = 1500;

/**
 * Installs the service worker that brings threads to a host without headers. It acts from the next load on.
 * Never settles if the page is being reloaded for that.
 */
export async function isolate({ mayReload }: { mayReload: boolean }): Promise<void> {
  const timeout = new Promise<boolean>((resolve) => setTimeout(resolve, TIMEOUT_MS, false));
  // Storage and service workers throw where the user or a frame forbids them.
  const isActive = await Promise.race([install().catch(() => false), timeout]);
  if (!isActive || !mayReload || parent !== window) return;
  try {
    // Where the worker cannot help, a second reload would start a loop.
    if (sessionStorage.getItem(TRIED)) return;
    sessionStorage.setItem(TRIED, "yes");
  } catch {
    return;
  }
  location.reload();
  await new Promise(() => {});
}

async function install(): Promise<boolean> {
  if (crossOriginIsolated || !home || isOpaque || navigator.hardwareConcurrency < 2) return false;
  const [workers, script] = [navigator.serviceWorker, new URL("isolate.js", home).href];
  // An active service worker is either ours, and has not helped, or the host's, which must not be displaced.
  if (workers.controller) return false;
  const present = (await workers.getRegistration(home))?.active;
  if (present && present.scriptURL !== script) return false;
  if (!(await workers.register(script))) return false;
  await workers.ready;
  return true;
}
