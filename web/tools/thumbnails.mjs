// Makes the gallery's pictures: the command line runs each preset, and the page draws its checkpoint.
// Usage: node thumbnails.mjs WAKELAB [PRESET...]
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { launch } from "./browser.mjs";
import { inWeb } from "./build/files.mjs";
import { serve } from "./server.mjs";

const [WIDTH, HEIGHT] = [360, 240];

/** The time to show, if not the end. */
const MOMENTS = {
  airfoil: 1.5,
  airliner: 135,
  billows: 40,
  "falling-plate": 9,
  "lock-exchange": 8,
  "lock-in": 50,
  magnus: 30,
  buildings: 15,
  "buildings-deflector": 15,
  cavity: 15,
  "crow-reconnection": 14,
  "decaying-turbulence": 2,
  "dipole-wall": 0.5,
  "elliptical-vortex": 6,
  "expansion-56": 60,
  "expansion-125": 200,
  "expansion-252": 150,
  "expansion-1000": 30,
  "expansion-1e5": 30,
  "few-vortices": 15,
  "flapped-owen": 1,
  "flapped-tdm": 1,
  "flapped-wing": 1,
  "four-vortex-orbit": 13,
  "ground-effect": 8,
  "ground-rebound": 12,
  "kelvin-helmholtz": 2.5,
  "lamb-oseen": 4,
  leapfrog: 2,
  merger: 32,
  "omega-loops": 5,
  "particle-rings": 4,
  ring: 1,
  "ring-collision": 7,
  "ring-ellipse": 3,
  "ring-triangle": 1,
  "rings-head-on": 1.5,
  "rings-leapfrog": 2,
  sphere: 2,
  step: 60,
  "step-1e5": 40,
  "step-random-walk": 25,
  "stratified-wake": 2.5,
  "taylor-green": 5,
  trefoil: 2.5,
  "vortex-pair": 8,
  "vortex-street": 70,
  "wing-rollup": 0.6,
};

/**
 * A preset that has a recording is drawn from its end. Any other is run, and kept under target/, until it is deleted from there.
 *
 * @param {string} binary
 * @param {string} name
 */
function checkpointOf(binary, name) {
  const recording = inWeb(`public/recordings/${name}.wakelab`);
  if (existsSync(recording)) return recording;
  const end = MOMENTS[name];
  const folder = inWeb(`../target/thumbnails/${name}`);
  const sets = [...(end ? [`time.end=${end}`] : []), "output.vtk=false", "output.png=false", "view.large=false"];
  if (!existsSync(`${folder}/summary.json`)) {
    execFileSync(
      binary,
      ["run", name, "--out", folder, "--overwrite", "--threads", "1", ...sets.flatMap((set) => ["--set", set])],
      { stdio: "pipe" },
    );
  }
  return `${folder}/checkpoint.wakelab`;
}

const [binary, ...chosen] = process.argv.slice(2);
const names = chosen.length > 0 ? chosen : readdirSync(inWeb("../crate/cases")).map((file) => basename(file, ".toml"));
const checkpoints = names.map((name) => checkpointOf(binary, name));

const [server, browser] = [await serve({ isolated: true }), await launch()];
const page = await browser.newPage({
  colorScheme: "dark",
  reducedMotion: "reduce",
  viewport: { width: 1300, height: 900 },
});
const lab = page.locator("wake-lab");
await page.goto(server.url);
await lab.evaluate(
  (element, [width, height]) => {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(`.lab .picture { flex: none; width: ${width}px; height: ${height}px }
      :is(.axes, .headline, .compass, .follow, .problem, .warning-flag, .walls text, .walls .legend) { display: none !important }`);
    element.shadowRoot.adoptedStyleSheets.push(sheet);
  },
  [1.5 * WIDTH, 1.5 * HEIGHT],
);
await lab.locator(".lab:not(.blank)").waitFor();

mkdirSync(inWeb("public/thumbnails"), { recursive: true });
for (const [index, name] of names.entries()) {
  await lab.evaluate((element) => {
    globalThis.shown = new Promise((resolve, reject) => {
      element.addEventListener("frame", resolve);
      element.addEventListener("error", ({ detail }) => reject(new Error(detail.message)));
    });
  });
  await page.locator("#picker").setInputFiles(checkpoints[index]);
  await page.evaluate(() => globalThis.shown.then(() => {}));
  if (checkpoints[index].endsWith(`${name}.wakelab`)) await lab.getByLabel("Timeline").press("End");
  // A picture is refined once all is still.
  let [picture, previous] = [];
  while (!previous?.equals(picture)) {
    await page.waitForTimeout(700);
    [picture, previous] = [await lab.getByRole("application").screenshot(), picture];
  }
  const address = await page.evaluate(
    async ([png, width, height]) => {
      const sizes = { resizeWidth: width, resizeHeight: height, resizeQuality: "high" };
      const image = await createImageBitmap(await (await fetch(png)).blob(), sizes);
      const canvas = Object.assign(document.createElement("canvas"), { width, height });
      canvas.getContext("2d").drawImage(image, 0, 0);
      return canvas.toDataURL("image/webp", 0.82);
    },
    [`data:image/png;base64,${picture.toString("base64")}`, WIDTH, HEIGHT],
  );
  writeFileSync(inWeb(`public/thumbnails/${name}.webp`), Buffer.from(address.split(",")[1], "base64"));
  console.log(name);
}
await browser.close();
await server.close();
