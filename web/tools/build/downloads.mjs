import { execFileSync } from "node:child_process";
import { readFileSync, renameSync } from "node:fs";
import { basename, join } from "node:path";
import { zipSync } from "fflate";
import { CRATE } from "./constants.mjs";
import { DIST, inWeb, list, read, write } from "./files.mjs";

const CRATE_FILE = "downloads/wakelab.crate";

/**
 * @param {string} type
 * @param {string} name
 */
const dataAddress = (type, name) => `data:${type};base64,${read(name).toString("base64")}`;

/** @param {string} code */
const inline = (code) => `<script>${code.replace(/<(?=\/?script|!--)/gi, "\\x3c")}</script>`;

/** @param {string} text */
const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

/** The application with everything that it loads inside it. */
function singleFile() {
  const thumbnails = list()
    .filter((name) => name.startsWith("thumbnails/"))
    .map((name) => [basename(name, ".webp"), dataAddress("image/webp", name)]);
  const scripts = [
    `var wakelab_thumbnails = ${JSON.stringify(Object.fromEntries(thumbnails))};`,
    ...["solver", "editor", "video", "app"].map((name) => read(`assets/${name}.js`).toString()),
  ];
  const notices = `<pre id="licences.txt" hidden>\n${escaped(read("licences.txt").toString())}</pre>`;
  const crate = `<a download="${basename(CRATE_FILE)}" href="${dataAddress("application/gzip", CRATE_FILE)}" hidden></a>`;
  return read("index.html")
    .toString()
    .replaceAll("icon.svg", dataAddress("image/svg+xml", "icon.svg"))
    .replace(/<link rel="stylesheet".*>/, () => `<style>${read("assets/app.css")}</style>`)
    .replace(/<script .*<\/script>/, () => [crate, ...scripts.map(inline), notices].join("\n"));
}

/** The crate as the working tree has it. The wasm build has already fetched all that Cargo needs for this. */
function cratePackage() {
  const target = inWeb("../target/crate");
  const flags = ["--quiet", "--no-verify", "--allow-dirty", "--locked", "--offline", "--target-dir", target];
  execFileSync(inWeb("../scripts/wasm-env.sh"), ["single", "cargo", "package", "--package", "wakelab", ...flags]);
  return readFileSync(join(target, "package", `${CRATE.folder}.crate`));
}

/** The zip cannot hold itself, so its copy of the application is told not to link to it. */
function siteZip() {
  const names = list().filter((name) => !name.startsWith("types/"));
  const index = Buffer.from(read("index.html").toString().replace("<html", "<html data-unpacked"));
  return zipSync({ ...Object.fromEntries(names.map((name) => [name, read(name)])), "index.html": index });
}

/** The crate's package, the single file, the npm package, and the zip of the site. */
export function writeDownloads() {
  write(CRATE_FILE, cratePackage());
  write("downloads/wakelab.html", singleFile());
  const folder = join(DIST, "downloads");
  const tarball = execFileSync("npm", ["pack", "--silent", "--pack-destination", folder], { cwd: inWeb("") });
  renameSync(join(folder, tarball.toString().trim()), join(folder, "wakelab.tgz"));
  write("downloads/wakelab-site.zip", siteZip());
}
