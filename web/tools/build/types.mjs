import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { inWeb, write } from "./files.mjs";

/** The declarations that the package's entry point leads to. */
export function writeTypes() {
  const flags = [
    "--noEmit",
    "false",
    "--declaration",
    "--emitDeclarationOnly",
    "--rootDir",
    "src",
    "--outDir",
    "build/types",
  ];
  execFileSync("npx", ["tsc", "--noCheck", ...flags], { cwd: inWeb(""), stdio: "inherit" });
  const names = new Set(["entries/package"]);
  for (const name of names) {
    // Node's own resolution wants the endings.
    const text = readFileSync(inWeb(`build/types/${name}.d.ts`), "utf8").replace(/from "(\.[^"]+)"/g, (_, path) => {
      names.add(posix.join(posix.dirname(name), path));
      return `from "${path}.js"`;
    });
    write(`types/${name}.d.ts`, text);
  }
}
