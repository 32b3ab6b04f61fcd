import { readdirSync, readFileSync } from "node:fs";
import { inWeb, write } from "./files.mjs";

/** @param {string[]} packages Those whose code or fonts are in the site. */
export function writeLicences(packages) {
  const notices = packages.sort().map((name) => {
    const folder = inWeb(`node_modules/${name}`);
    const { version, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(`${folder}/${file}`, "utf8") : ""}`;
  });
  const own = `wakelab\n\n${readFileSync(inWeb("../LICENSE"), "utf8")}`;
  write("licences.txt", [own, ...notices].join(`\n${"-".repeat(80)}\n`));
}
