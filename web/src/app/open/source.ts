/** Tells which of the files that a user has given is to be opened, and finds the others when it names them. */

import { newDocument } from "../../document";
import { baseName, MissingFile, type Source } from "../../run/source";
import type { GivenFile } from "./given";

/** What `wakelab run` writes besides its recording and its checkpoint. */
const RESULT = /(^|\/)(summary\.json|diagnostics\.csv)$|\.(p?vt[ip]|pvd|png)$/i;
const RESULT_ADVICE =
  "The page plays a run from `replay.wakelab`, which has its pictures and its diagnostics. Drop that file, or the run's whole folder.";
/** The first columns of the diagnostics, from the command line or from the page, and as a spreadsheet saves them. */
const DIAGNOSTICS = /^\W*(run\W+)?time\W+step\W+elements\b/i;

/** The kinds of file that can be opened with others beside them, in the order of preference. */
const MAIN_FILES = [
  /-checkpoint\.wakelab$/i,
  /\.(toml|json)$/i,
  /(^|\/)replay\.wakelab$/i,
  /(^|\/)checkpoint\.wakelab$/i,
  /\.wakelab$/i,
  /task[^/]*\.dat$/i,
  /./,
];

export function isCaseFile({ path }: GivenFile): boolean {
  return /\.(toml|json)$/i.test(path) && !RESULT.test(path);
}

/** The files that might be the one to open. There should be just one. */
export function mainFiles(files: GivenFile[]): GivenFile[] {
  const inputs = files.filter(({ path }) => !RESULT.test(path));
  const found = MAIN_FILES.map((kind) => inputs.filter(({ path }) => kind.test(path))).find(({ length }) => length > 0);
  // A case's folder may hold the folders of its runs.
  const depth = ({ path }: GivenFile) => path.split("/").length;
  const least = (found ?? []).reduce((smallest, file) => Math.min(smallest, depth(file)), Infinity);
  return (found ?? []).filter((file) => depth(file) === least);
}

/** The file that a path in a case means: one of that name, in the most similar folders. */
export function fileAt(files: GivenFile[], path: string): GivenFile | undefined {
  const parts = (text: string) => text.toLowerCase().normalize().split(/[/\\]/).reverse();
  const wanted = parts(path);
  const likeness = (file: GivenFile) => {
    const own = [...parts(file.path), ""];
    const shared = own.findIndex((part, at) => part !== wanted[at]);
    // Among equals, the exact spelling wins, and then the file nearest to the top.
    return shared && shared + (baseName(file.path) === baseName(path) ? 0.5 : 0) + 0.25 / own.length;
  };
  return files.filter(likeness).sort((a, b) => likeness(b) - likeness(a))[0];
}

/** One case, checkpoint or EZ-Vortex task with the files it names, or one recording or data file alone. */
export function filesSource(files: GivenFile[]): Source {
  const [main, ...others] = mainFiles(files);
  const name = main && others.length === 0 ? baseName(main.path) : undefined;
  return {
    label: name ?? (files.length === 1 ? baseName(files[0]?.path ?? "") : "these files"),
    async read() {
      if (!main) throw new Error(files.length > 0 ? `These are results of a run. ${RESULT_ADVICE}` : "There are none.");
      if (!name) {
        const some = [main, ...others.slice(0, 2)].map(({ path }) => `“${path}”`).join(", ");
        const list = others.length > 2 ? `${some} and more` : some;
        throw new Error(
          `It is not clear which to open: ${list}. Open one case with the files it needs, or one data file.`,
        );
      }
      const content = await main.read();
      if (DIAGNOSTICS.test(new TextDecoder().decode(content.subarray(0, 100))))
        throw new Error(`It holds the diagnostics of a run. ${RESULT_ADVICE}`);
      return newDocument({ name, content });
    },
    resolve: (path) => fileAt(files, path)?.read() ?? Promise.reject(new MissingFile(baseName(path))),
  };
}
