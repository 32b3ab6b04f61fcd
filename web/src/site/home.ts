/**
 * Where the site is. Its pages use classic scripts, since a sandboxed frame or a page on disk may load neither a module
 * nor data from a server that sends no special headers.
 */

const script = (document.currentScript as HTMLScriptElement | null)?.src;

/** The address of the site. It is undefined in a single file, which has its scripts inside. */
export const home = script ? new URL(PATH_TO_SITE, script) : undefined;

/** Whether the page has no origin, and so can fetch nothing from its own site. */
export const isOpaque = origin === "null" || location.protocol === "file:";

const loading = new Map<string, Promise<unknown>>();

/** What `assets/NAME.js` defines as `wakelab_NAME`. It is loaded when first asked for. */
export async function loadPart<T>(name: string): Promise<T> {
  const defined = () => Reflect.get(globalThis, `wakelab_${name}`) as T;
  if (defined()) return defined();
  const load = new Promise((resolve, reject) => {
    if (loading.has(name)) return resolve(loading.get(name));
    const element = document.createElement("script");
    element.src = new URL(`assets/${name}.js`, home ?? location.href).href;
    // Otherwise it would be read in the encoding of the host page.
    element.setAttribute("charset", "utf-8");
    element.onload = resolve;
    element.onerror = () => {
      loading.delete(name);
      reject(new Error(`${element.src} could not be loaded.`));
    };
    document.head.append(element);
  });
  loading.set(name, load);
  await load;
  return defined();
}
