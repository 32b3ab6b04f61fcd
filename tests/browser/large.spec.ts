import { execFileSync } from "node:child_process";
import { copyFileSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fixedSteps, pairCase, ringCase } from "./support/cases";
import { expect, test } from "./support/fixtures";

test("cases that are too large are offered as downloads", async ({ lab, page, context }) => {
  await lab.openApplication();
  await lab.drop({ "good.toml": pairCase({ title: "Good" }) });
  await expect(lab.title).toHaveText("Good");

  await test.step("a case that exceeds the memory can only be downloaded", async () => {
    const cases = { "plane.toml": pairCase({ spacing: 0.00001 }), "space.toml": ringCase({ spacing: 0.002 }) };
    for (const [name, toml] of Object.entries(cases)) {
      await lab.drop({ [name]: toml });
      await expect(lab.problem.getByRole("link")).toHaveText(`Download ${name}`);
      await expect(lab.problem).toContainText(/too large for the page.*[GT]B of memory/);
      await expect(lab.button("Run it here anyway")).toHaveCount(0);
      await lab.expectToAdvance();
    }
    const error = { message: expect.stringContaining("too large") };
    expect(await lab.events("error")).toMatchObject([error, error]);
  });

  await test.step("a large case is offered as a file with its command, and can be run anyway", async () => {
    await context.grantPermissions(["clipboard-read", "clipboard-write"]);
    await lab.drop({ "my ring; echo.toml": ringCase({ tables: "[view]\nlarge = true" }) });
    await expect(lab.problem).toContainText(/Test ring.*\d+\s×\s\d+\s×\s\d+ nodes.*[\d.]+ [kM]B of memory/);
    await expect(lab.title).toHaveText("Good");
    await lab.expectToAdvance();

    await lab.button("Copy").click();
    await expect(lab.button("Copied")).toBeVisible();
    expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(`wakelab run "my ring; echo.toml"`);
    const [download] = await Promise.all([page.waitForEvent("download"), lab.problem.getByRole("link").click()]);
    expect(download.suggestedFilename()).toBe("my ring; echo.toml");

    // What was downloaded is the same case.
    await lab.button("Dismiss").click();
    await lab.drop({ "again.toml": readFileSync(await download.path(), "utf8") });
    await lab.button("Run it here anyway").click();
    await expect(lab.title).toHaveText("Test ring");
    await expect.poll(() => lab.events("finish")).toMatchObject([{ time: 2, step: 8 }]);
    await lab.button("Reset").click();
    await expect.poll(() => lab.step()).toBe(0);
    await expect(lab.problem).toBeEmpty();
  });
});

test("the command names the downloaded file, and a shell takes it literally", async ({ lab, page, files }) => {
  const large = ringCase({ tables: "[view]\nlarge = true" });
  const expectName = async (name: string) => {
    await expect(lab.problem).toContainText(`out/${name}/replay.wakelab`);
    const saving = page.waitForEvent("download");
    await lab.problem.getByRole("link").click();
    expect((await saving).suggestedFilename()).toBe(`${name}.toml`);
    const command = await lab.problem.getByText(/^wakelab run/).innerText();
    const words = execFileSync("sh", ["-c", `wakelab() { printf '%s\n' "$@"; }; ${command}`], { encoding: "utf8" });
    expect(words).toBe(`run\n${name}.toml\n`);
  };
  await lab.openPaused(pairCase());
  const names = { "Übung 3 – Flügel": "Übung 3 – Flügel", '-it\'s  $HOME & `pwd` "1"': "it's _HOME & _pwd_ _1_" };
  for (const [given, kept] of Object.entries(names)) {
    await lab.drop({ [`${given}.toml`]: large });
    await expectName(kept);
  }
  files.set(encodeURI("host/Flügel 2.toml"), large);
  await lab.openHost(`<wake-lab src="Flügel 2.toml"></wake-lab>`);
  await expectName("Flügel 2");
});

test("the card of a case without a grid speaks of no nodes, and its wait follows the case", async ({ lab }) => {
  await lab.openPaused(pairCase());
  for (const [steps, wait] of [
    [1, /runs for a minute or so/],
    [1e8, /runs for roughly \d+ (day|month)s? on one core/],
  ] as const) {
    const { time, tables } = fixedSteps(steps);
    await lab.drop({ "long.toml": pairCase({ method: "particles", time, tables: `${tables}\n[view]\nlarge = true` }) });
    await expect(lab.problem).toContainText(wait);
    await expect(lab.problem).toContainText(/slow in the page\. It needs about [\d.]+ [kM]B of memory\./);
  }
});

test("the site, the element and the single file give a package that the card's commands install", async ({
  lab,
  page,
  site,
}, testInfo) => {
  const dist = new URL("../../web/dist/", import.meta.url);
  const crate = testInfo.outputPath("wakelab.crate");
  const openers = [
    () => page.goto(`${site}#case=chatelain-noise`),
    () => lab.openHost(`<wake-lab case="chatelain-noise"></wake-lab>`),
    () => page.goto(`${new URL("downloads/wakelab.html", dist)}#case=chatelain-noise`),
  ];
  for (const open of openers) {
    await open();
    await lab.problem.getByText(/^Install the wakelab program.*minutes/).click();
    const saving = page.waitForEvent("download");
    await lab.problem.getByRole("link", { name: "wakelab.crate" }).click();
    expect((await saving).suggestedFilename()).toBe("wakelab.crate");
    await (await saving).saveAs(crate);
    expect(readFileSync(crate).equals(readFileSync(new URL("downloads/wakelab.crate", dist)))).toBe(true);
  }

  // `make test-install` builds the package. This only has Cargo read it, outside the repository's workspace.
  const folder = mkdtempSync(join(tmpdir(), "wakelab-crate-"));
  const run = (command: string) => execFileSync("sh", ["-ec", command], { cwd: folder, encoding: "utf8" });
  copyFileSync(crate, join(folder, "wakelab.crate"));
  const [unpack = "", install = ""] = (await lab.problem.getByText(/^tar /).innerText()).split("\n");
  const path = install.replace("cargo install --locked --path ", "");
  const { packages } = JSON.parse(run(`${unpack}; cd ${path}; cargo metadata --no-deps --format-version 1`));
  expect(packages[0].targets).toContainEqual(expect.objectContaining({ name: "wakelab", kind: ["bin"] }));
  await expect(lab.problem).toContainText(`Rust ${packages[0].rust_version} or later`);
  expect(run(`grep ^source ${path}/Cargo.lock | sort -u`)).toBe(
    `source = "registry+https://github.com/rust-lang/crates.io-index"\n`,
  );
  rmSync(folder, { recursive: true });
});

test("the memory of a large case is given back once a small one replaces it", async ({ lab, page }) => {
  const open = async (title: string, spacing: number) => {
    await lab.drop({ "case.toml": pairCase({ title, spacing, time: "end = 0.0005" }) });
    await expect(lab.title).toHaveText(title);
  };
  await lab.openPaused(pairCase());
  const first = page.workers();
  await open("Small", 0.1);
  await open("Large", 0.0012);
  expect(page.workers()).toEqual(first);

  await test.step("a case that is refused leaves the large one open", async () => {
    await lab.drop({ "case.toml": pairCase({ title: "Refused", spacing: 1 }) });
    await expect(lab.problem).toContainText("not resolved");
    await expect(lab.title).toHaveText("Large");
  });

  await open("Small again", 0.1);
  await expect.poll(() => page.workers().filter((worker) => first.includes(worker))).toEqual([]);
  await expect.poll(() => page.workers().length).toBe(first.length);
  await lab.forgetEvents();
  await lab.button("Step").click();
  await lab.reach(1);
  await lab.expectFlow();
});
