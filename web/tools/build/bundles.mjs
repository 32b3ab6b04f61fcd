import { basename } from "node:path";
import { build } from "vite";
import { inWeb, write } from "./files.mjs";

/** By their entry in src/entries/. Only the first two are modules. */
const BUNDLES = {
  wakelab: "wakelab.js",
  simulation: "simulation.js",
  classic: "wakelab.classic.js",
  isolate: "isolate.js",
  ...Object.fromEntries(
    ["app", "embed", "lesson", "editor", "video", "worker-single", "worker-threads"].map((name) => [
      name,
      `assets/${name}.js`,
    ]),
  ),
};

/** @type {import("vite").Plugin} */
const glue = {
  name: "glue",
  enforce: "pre",
  resolveId(id) {
    if (id.startsWith("@solver/")) return inWeb(`build/${basename(id)}/wakelab.js`);
    return id.endsWith("workerHelpers.no-bundler.js") ? inWeb("src/engine/pool.ts") : null;
  },
  // It is always given its module. Left in, its own address for one would be followed by bundlers.
  transform: (code, id) =>
    /build\/\w+\/wakelab\.js$/.test(id) ? code.replace(/(new URL\('\S+', )?import\.meta\.url(\)?);/g, '"";') : null,
};

/** @returns {Promise<Set<string>>} The npm packages that went into them. */
export async function bundleAll() {
  const packages = new Set();
  for (const [name, file] of Object.entries(BUNDLES)) {
    const isModule = ["wakelab", "simulation"].includes(name);
    const [{ output }] = await build({
      configFile: false,
      root: inWeb(""),
      publicDir: false,
      logLevel: "warn",
      plugins: [glue],
      build: {
        write: false,
        target: "es2022",
        // These have light-dark() and nesting, which the styles are not to lose.
        cssTarget: ["chrome123", "firefox120", "safari17.5"],
        lib: {
          entry: inWeb(`src/entries/${name}.ts`),
          formats: [isModule ? "es" : "iife"],
          name: `wakelab_${name.replace("-", "_")}`,
          cssFileName: name,
        },
        rolldownOptions: { output: { minify: true, comments: false } },
      },
    });
    for (const part of output) {
      if (part.type === "asset") write(`assets/${part.fileName}`, part.source);
      else write(file, part.code);
      for (const id of part.moduleIds ?? []) packages.add(/.*node_modules\/((@[^/]+\/)?[^/]+)/.exec(id)?.[1]);
    }
  }
  // As src/entries/package.ts, but of the two bundles, so that a page that wants only the element gets only that.
  write("package.js", `export * from "./simulation.js";\nexport * from "./wakelab.js";\n`);
  packages.delete(undefined);
  return packages;
}
