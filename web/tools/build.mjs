// Writes the site to dist/, from src/, public/, lessons/ and the wasm modules in build/.
import { cpSync, rmSync } from "node:fs";
import { bundleAll } from "./build/bundles.mjs";
import { writeDownloads } from "./build/downloads.mjs";
import { DIST, inWeb, write } from "./build/files.mjs";
import { writeLessons } from "./build/lessons.mjs";
import { writeLicences } from "./build/licences.mjs";
import { writeSolvers } from "./build/solvers.mjs";
import { writeTypes } from "./build/types.mjs";
import { HOST_FILES } from "./hosting.mjs";

rmSync(DIST, { recursive: true, force: true });
cpSync(inWeb("public"), DIST, { recursive: true });
for (const [name, text] of Object.entries(HOST_FILES)) write(name, text);
writeLessons();
const packages = await bundleAll();
writeLicences([...packages, "katex"]);
writeSolvers();
writeTypes();
writeDownloads();
console.log("The site is in web/dist.");
