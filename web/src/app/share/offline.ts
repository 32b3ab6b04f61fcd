import { download } from "../../engine/solver-files";
import { type Attributes, elementTag, escaped } from "./snippets";

/** Canvas shows an uploaded page in a frame that forbids scripts. */
const NO_SCRIPTS =
  "<noscript>This simulation needs JavaScript, which is not allowed here. Download this file, and open it from your computer.</noscript>";

/** One HTML file with the solver inside, which shows this embed from a disk or a course system's files. */
export async function offlinePage(home: URL, attributes: Attributes, title: string): Promise<Blob> {
  const read = async (path: string) => (await download(new URL(path, home))).text();
  const scripts = await Promise.all(["assets/solver.js", "wakelab.classic.js"].map(read));
  const notices = await read("licences.txt");
  const page = [
    `<!doctype html><html lang="en"><meta charset="utf-8"><title>${escaped(title)}</title>`,
    `<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">`,
    "<style>body { margin: 0 } wake-lab { height: 100dvh }</style>",
    `<main>${elementTag(attributes, NO_SCRIPTS)}</main>`,
    // In two parts, or this script could not itself stand in a page.
    ...scripts.map((script) => ["<", "script>", script, "<", "/script>"].join("")),
    `<pre id="licences.txt" hidden>\n${escaped(notices)}</pre>`,
  ];
  return new Blob([page.join("\n")], { type: "text/html" });
}
