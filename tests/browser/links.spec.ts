import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import { decodeState, encodeState } from "../../web/src/link/codec";
import { crowCase, measuredCase, pairCase, survey } from "./support/cases";
import { step } from "./support/document";
import { expect, test } from "./support/fixtures";
import { Lab } from "./support/lab";

function stateOf(contents: unknown): string {
  return `1.${deflateSync(typeof contents === "string" ? contents : JSON.stringify(contents)).toString("base64url")}`;
}

/** Opens a link in another tab, and waits until that shows the very picture of its author's. */
async function follow(link: string, author: Lab): Promise<Lab> {
  await author.page.keyboard.press("Escape");
  await expect(author.element).toHaveCount(1);
  const reader = await Lab.on(await author.page.context().newPage(), author.site, author.files);
  await reader.page.emulateMedia({ reducedMotion: "reduce" });
  await reader.page.goto(link);
  await reader.reach(0);
  await expect(async () => expect(await reader.fingerprint()).toBe(await author.fingerprint())).toPass({
    timeout: 60_000,
  });
  return reader;
}

const SLIDER = `[[sliders]]\nlabel = "Strength"\npath = "vorticity.1.circulation"\nmin = 0.5\nmax = 2\nstep = 0.1`;

test("a link brings back the case, its changes and the view", async ({ lab, page }) => {
  await lab.openPaused(pairCase({ tables: SLIDER }));
  await page.getByRole("slider", { name: "Strength" }).fill("1.5");
  await expect(page.getByRole("button", { name: "Restore defaults" })).toBeEnabled();
  await expect(page.locator(".lab[aria-busy=true]")).toHaveCount(0);
  await lab.showOnly("Particles", "Vorticity");
  await page.getByRole("slider", { name: "Colour contrast" }).fill("70");
  await lab.button("Remove the plot: Energy").click();
  await page.getByLabel("Playback speed").selectOption("Max");
  for (const key of ["ArrowUp", "+", "a", "Enter", "Escape"]) await lab.picture.press(key);
  await expect(page.getByText("1 vortex added")).toBeAttached();
  const link = await lab.copy("link");

  const reader = await follow(link, lab);
  await expect(reader.page.getByRole("slider", { name: "Strength" })).toHaveValue("1.5");
  await expect(reader.page.getByLabel("Playback speed")).toHaveValue("Infinity");
  await expect(reader.plot("Enstrophy")).toBeVisible();
  await expect(reader.plot("Energy")).toHaveCount(0);
});

test("a link holds a 3-D camera, and a survey", async ({ lab, page }) => {
  await lab.openPaused(crowCase());
  for (const key of ["ArrowLeft", "ArrowUp", "-"]) await lab.picture.press(key);
  await (await follow(await lab.copy("link"), lab)).page.close();
  await lab.drop({ "tunnel.txt": survey() });
  await expect(page.getByRole("list", { name: "notes" })).toContainText("1600");
  const measured = await lab.copy("link");

  await page.goto("about:blank");
  await page.goto(measured);
  await expect(page.getByRole("list", { name: "notes" })).toContainText("1600");
});

test("a dropped file stays out of the address, and outlasts a reload", async ({ lab, page }) => {
  await lab.openApplication();
  await lab.drop({ "tunnel.txt": survey() });
  await expect(page).toHaveURL(/#local$/);
  await page.reload();
  await expect(page.getByRole("list", { name: "notes" })).toContainText("1600");
  await lab.picture.press("+");
  expect(await lab.copy("link")).toContain("#state=");
  await expect(page).toHaveURL(/#local$/);
});

test("the address follows a change to a preset", async ({ lab, page, site }) => {
  await page.goto(`${site}#case=merger`);
  await page.getByRole("slider", { name: "Core radius" }).fill("0.25");
  await expect(page).toHaveURL(/#state=/);
  await page.reload();
  await lab.reach(0);
  await expect(page.getByRole("slider", { name: "Core radius" })).toHaveValue("0.25");
});

test("a link of format 1 opens whole", async ({ lab, page, site }) => {
  const state = readFileSync(new URL("../fixtures/link-1.txt", import.meta.url), "utf8").trim();
  await page.goto(`${site}embed.html#state=${state}`);
  await expect(lab.title).toHaveText("Stored link");
  await expect(page.getByRole("list", { name: "notes" })).toContainText("144");
  await expect(lab.button("Streamlines")).toHaveAttribute("aria-pressed", "true");
  await expect(page.getByRole("figure")).toHaveText([/^Circulation/]);
  await expect(page.getByRole("slider", { name: "Colour contrast" })).toHaveAttribute("aria-valuetext", "2×");
  await expect(lab.button("Follow")).toBeVisible();
  await lab.call("play");
  await expect.poll(() => lab.events("finish")).toHaveLength(1);
  const circulation = await lab.element.evaluate(
    (element: HTMLElementTagNameMap["wake-lab"]) => element.history.circulation ?? [],
  );
  expect((circulation.at(-1) ?? 0) - (circulation[0] ?? 0)).toBeCloseTo(-0.5, 3);
});

test("a link of format 2 opens whole, at its time", async ({ lab, page, site }) => {
  const state = readFileSync(new URL("../fixtures/link-2.txt", import.meta.url), "utf8").trim();
  await page.goto(`${site}#state=${state}`);
  await expect(page.getByText("step 8", { exact: true })).toBeVisible();
  await expect(lab.button("Play")).toBeVisible();
  await expect(lab.plot("Circulation").locator(".readout")).toHaveText("−0.5");
  await expect(lab.button("Zebra")).toHaveAttribute("aria-pressed", "true");
  await expect(lab.button("Follow")).toBeVisible();
});

test("a link that is made late opens on its author's picture, or at time 0 if she prefers", async ({ lab, page }) => {
  await lab.openPaused(pairCase({ top: "freestream = [0, -8]" }));
  await step(lab, 20);
  await lab.picture.press("+");
  await lab.expectFlow();
  await (await follow(await lab.copy("link"), lab)).page.close();
  await page.getByRole("button", { name: "Share" }).click();
  await page.getByLabel(/^Open the link at t = /).uncheck();
  expect((await decodeState(new URL(await lab.copy("link")).hash.replace("#state=", ""))).time).toBeUndefined();
});

test("after a change of method, a link has the layers that its author saw", async ({ lab }) => {
  await lab.openPaused(pairCase());
  await lab.button("Particles method").click();
  await expect(lab.button("Particles")).toHaveAttribute("aria-pressed", "true");
  await lab.showOnly("Vorticity");
  await follow(await lab.copy("link"), lab);
});

test("a bad link gets a message, fetches nothing, and leaves the run going", async ({ lab, page, site }) => {
  const markup = `<img src="x" onerror="console.error('ran')">`;
  const good = stateOf({ name: markup, case: pairCase({ title: markup }) });
  await page.goto(`${site}#state=${good}`);
  await expect(lab.title).toHaveText(markup);
  await expect(page).toHaveTitle(`${markup} · wakelab`);
  expect(await lab.copy("iframe")).not.toContain("<img");
  await page.keyboard.press("Escape");

  const requests: string[] = [];
  page.on("request", (request) => /\.(webp|svg)$/.test(request.url()) || requests.push(request.url()));
  const links: [string, RegExp][] = [
    [good.slice(0, -9), /damaged or cut short/],
    [`3${good.slice(1)}`, /format 3/],
    [markup, /damaged/],
    [`1.${"A".repeat(600_000)}`, /too long/],
    [stateOf(" ".repeat(300_000_000)), /too large when unpacked/],
    [stateOf({ name: "a", case: pairCase(), view: { window: [0, 0, -1, 1] } }), /view\.window\.2/],
    [stateOf({ name: markup, case: "viscosity = = 1" }), /onerror.*line 1/],
    [stateOf({ name: "a", case: measuredCase(`${site}licences.txt`) }), /only the files that it holds/],
    [stateOf({ name: "a", case: pairCase({ spacing: 0.0007 }) }), /too large for the page, which has 540 MB/],
  ];
  for (const [state, message] of links) {
    await page.evaluate((hash) => location.assign(hash), `#state=${encodeURIComponent(state)}`);
    await expect(lab.problem).toContainText(message);
    await expect(lab.title).toHaveText(markup);
  }
  await lab.call("play");
  await lab.expectToAdvance();
  await page.goto(`${site}embed.html?src=${site}licences.txt`);
  await expect(page.getByText("names no case")).toBeVisible();
  expect(requests.filter((url) => !/(embed\.(html|js)|classic\.js)(\?|$)/.test(url))).toEqual([]);
});

test("a mutated link is refused with a reason, or is the same link", async () => {
  const state = { name: "ω", case: pairCase(), view: { layers: ["zebra"] } };
  const text = await encodeState(state);
  expect(await decodeState(`${text.slice(0, 70)}\r\n${text.slice(70)}).`)).toEqual(state);
  let seed = 1;
  const random = (count: number) => {
    seed = (seed * 48271) % 2147483647;
    return seed % count;
  };
  const mutate = (whole: string) => {
    const at = random(whole.length);
    return whole.slice(0, at) + String.fromCharCode(32 + random(95)).repeat(random(3)) + whole.slice(at + random(4));
  };
  for (let turn = 0; turn < 1000; turn++) {
    const outcome = await decodeState(mutate(text)).catch((error) => error);
    if (outcome instanceof Error) expect(outcome.message).toMatch(/^The link /);
    else expect(outcome).toEqual(state);
    // Past the checksum, anything may come out but a state without its case.
    const inner = await decodeState(stateOf(mutate(JSON.stringify(state)))).catch((error) => error);
    expect(inner instanceof Error ? inner.message : typeof inner.case).toMatch(/^(The link |string$)/);
  }
});
