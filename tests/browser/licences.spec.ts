import { execFileSync } from "node:child_process";
import { dirname, join } from "node:path";
import { DIST, inWeb, list, read } from "../../web/tools/build/files.mjs";
import { expect, test } from "./support/fixtures";

const notices = read("licences.txt").toString();

test("the notices name every crate in the wasm modules, and what the scripts bundle", () => {
  const flags = "--package wakelab --target wasm32-unknown-unknown --no-default-features --features web-threads";
  const tree = execFileSync("cargo", `tree ${flags} --edges normal,no-proc-macro --prefix none`.split(" "), {
    cwd: inWeb(".."),
    encoding: "utf8",
  });
  const crates = [...tree.matchAll(/^(\S+) v(\S+)/gm)].map(([, name, version]) => `${name} ${version} (`);
  expect(crates.join()).toContain("rustfft");
  const others = ["Rust's standard library", "dlmalloc", "xz-decompress", "xz-embedded", "walloc (c) 2020 Igalia"];
  expect([...crates, ...others, "katex", "@codemirror/view"].filter((name) => !notices.includes(name))).toEqual([]);
  expect(notices).not.toMatch(/undefined|\bclap \d|serde_derive/);
  // The MPL asks for its text, and for a way to the source.
  expect(notices).toMatch(/mediabunny ([\d.]+) \(MPL-2.0\), source at https:\S+\1\n\nMozilla Public License/);
});

test("each script and style sheet points to the notices, and the package has them", () => {
  const files = list().filter((name: string) => /\.(js|css)$/.test(name));
  expect(files).toContain("assets/video.js");
  for (const name of files) {
    const [, path = "nowhere"] = /^\/\*! wakelab .* notices are in (\S+)/.exec(read(name).toString()) ?? [];
    expect(join(dirname(name), path), name).toBe("licences.txt");
  }
  expect(read("assets/video.js").subarray(0, 300).toString()).toMatch(/mediabunny .*MPL-2.0.*source at/);
  const packed = execFileSync("tar", ["-xzOf", join(DIST, "downloads/wakelab.tgz"), "package/dist/licences.txt"]);
  expect(packed.toString()).toBe(notices);
});
