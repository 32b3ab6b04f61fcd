import { readdirSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import { build, runnerImport } from "vite";
import { siteConstants } from "./constants.mjs";
import { inWeb, MODULES, write } from "./files.mjs";
import { banner } from "./licences.mjs";

/** The oldest browsers that docs/page.md names. The styles are rewritten for them, `light-dark()` and nesting included. */
const BROWSERS = ["chrome111", "firefox121", "safari16.4", "ios16.4"];

/** The scripts, by their entry in src/entries/. Only the first two are ES modules. */
const BUNDLES = {
  wakelab: "wakelab.js",
  simulation: "simulation.js",
  classic: "wakelab.classic.js",
  isolate: "isolate.js",
  ...Object.fromEntries(
    ["app", "embed", "lesson", "editor", "video", ...MODULES.map((name) => `worker-${name}`)].map((name) => [
      name,
      `assets/${name}.js`,
    ]),
  ),
};

/** @type {{ module: typeof import("../../src/engine/scope") }} */
const { module: scope } = await runnerImport(inWeb("src/engine/scope.ts"), { configFile: false });

const PRESET_SCOPES = Object.fromEntries(
  readdirSync(inWeb("../crate/cases"))
    .map((file) => [
      file.replace(".toml", ""),
      scope.scopeOfText(readFileSync(inWeb(`../crate/cases/${file}`), "utf8")),
    ])
    .filter(([, needed]) => needed !== "plane"),
);

/**
 * Links in the JavaScript that wasm-bindgen wrote for a module.
 *
 * @param {string} prefix What the module's name has before `single` or `threads`.
 * @returns {import("vite").Plugin}
 */
const glue = (prefix) => ({
  name: "glue",
  enforce: "pre",
  resolveId(id) {
    if (id.startsWith("@solver/")) return inWeb(`build/${prefix}${basename(id)}/wakelab.js`);
    return id.endsWith("workerHelpers.no-bundler.js") ? inWeb("src/engine/pool.ts") : null;
  },
  // The glue is always given its module. A user's bundler would follow the default address, so that is removed.
  transform: (code, id) =>
    /build\/[\w-]+\/wakelab\.js$/.test(id) ? code.replace(/(new URL\('\S+', )?import\.meta\.url(\)?);/g, '"";') : null,
});

/** @type {import("vite").Plugin} Imports a shader's text without its comments and indentation. */
const shaders = {
  name: "shaders",
  enforce: "pre",
  load(id) {
    const path = /^(.*\.(?:glsl|vert|frag))\?raw$/.exec(id)?.[1];
    return path && `export default ${JSON.stringify(readFileSync(path, "utf8").replace(/^ +| *\/\/.*/gm, ""))};`;
  },
};

/** @returns {Promise<Set<string>>} The npm packages that went into the scripts. */
export async function bundleAll() {
  const packages = new Set();
  for (const [name, file] of Object.entries(BUNDLES)) {
    const isModule = ["wakelab", "simulation"].includes(name);
    // The worker of a smaller module has the same entry as a full one.
    const prefix = /(plane|space)-/.exec(name)?.[0] ?? "";
    const [{ output }] = await build({
      configFile: false,
      root: inWeb(""),
      publicDir: false,
      logLevel: "warn",
      plugins: [glue(prefix), shaders],
      define: { PRESET_SCOPES, ...siteConstants(file) },
      build: {
        write: false,
        target: ["es2022", ...BROWSERS],
        cssTarget: BROWSERS,
        lib: {
          entry: inWeb(`src/entries/${name.replace(prefix, "")}.ts`),
          formats: [isModule ? "es" : "iife"],
          name: `wakelab_${name.replaceAll("-", "_")}`,
          cssFileName: name,
        },
        rolldownOptions: { output: { minify: true, comments: false } },
      },
    });
    for (const part of output) {
      const names = (part.moduleIds ?? []).flatMap((id) => /.*node_modules\/((@[^/]+\/)?[^/]+)/.exec(id)?.[1] ?? []);
      const [path, text] = part.type === "asset" ? [`assets/${part.fileName}`, part.source] : [file, part.code];
      write(path, banner(path, [...new Set(names)]) + text);
      for (const name of names) packages.add(name);
    }
  }
  // This re-exports the two bundles, so that a page that imports only the element does not get the other.
  write("package.js", `${banner("package.js", [])}export * from "./simulation.js";\nexport * from "./wakelab.js";\n`);
  return packages;
}
