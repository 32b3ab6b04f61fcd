import { pairCase } from "./support/cases";
import { expect, test } from "./support/fixtures";

test("a bad case is refused with its cause, and the present run goes on", async ({ lab }) => {
  await lab.openApplication();
  await lab.drop({ "good.toml": pairCase({ title: "Good" }) });
  await expect(lab.title).toHaveText("Good");

  const refusals: [string, string, RegExp][] = [
    ["misspelt.toml", pairCase({ top: "viscosty = 0.01" }), /viscosty.*viscosity/s],
    ["negative.toml", pairCase({ top: "viscosity = -0.01" }), /viscosity.*-0\.01/s],
    ["syntax.toml", "format = = 1", /line 1/],
    ["prose.txt", "This is no survey.", /prose\.txt./s],
  ];
  for (const [name, text, cause] of refusals) {
    await lab.drop({ [name]: text });
    await expect(lab.problem).toContainText(`Could not open ${name}`);
    await expect(lab.problem).toContainText(cause);
    await expect(lab.title).toHaveText("Good");
    await lab.expectToAdvance();
  }
  expect(await lab.events("error")).toHaveLength(refusals.length);
  await lab.button("Dismiss").click();
  await expect(lab.problem).toBeEmpty();
});

test("a blow-up stops with advice and keeps the last good picture", async ({ lab }) => {
  await lab.embed(pairCase({ top: "viscosity = 0.1", time: "end = 100.0\nstep = 0.05" }), "autoplay");
  await expect(lab.problem).toContainText(/The run stopped.*step/s);
  await expect(lab.element.getByText(/stopped at step \d+/)).toBeVisible();
  await lab.expectFlow();
  expect(await lab.events("error")).toHaveLength(1);
  expect(await lab.events("finish")).toEqual([]);

  await lab.button("Reset").click();
  await expect(lab.problem).toBeEmpty();
  await expect(lab.element.getByText("step 0", { exact: true })).toBeVisible();
});

test("an unknown preset and a missing file are named", async ({ lab, faults }) => {
  await lab.openHost(`<wake-lab case="wing-rolup"></wake-lab>`);
  await expect(lab.problem).toContainText(/wing-rolup.*wing-rollup/s);
  await lab.element.evaluate((element) => element.setAttribute("src", "absent.toml"));
  await expect(lab.problem).toContainText(/absent\.toml could not be fetched: status 404/);
  expect(faults.splice(0)).toEqual([expect.stringContaining("404")]);
});

test("markup in a case stays text", async ({ lab }) => {
  const markup = `<img src="x" onerror="console.error('ran')">`;
  await lab.embed(pairCase({ title: markup }));
  await expect(lab.title).toHaveText(markup);
  await lab.element.evaluate((element, name) => {
    element.setAttribute("case", name);
    element.removeAttribute("src");
  }, markup);
  await expect(lab.problem).toContainText(markup);
  await expect(lab.element.locator("img")).toHaveCount(0);
});

test("after a damaged download of the solver, play() fetches it again", async ({ lab, page }) => {
  await page.route("**/*.bin", (route) => route.fulfill({ body: "<h1>Sign in to this network</h1>" }), { times: 1 });
  await lab.openHost(`<wake-lab case="lamb-oseen"></wake-lab>`);
  await expect(lab.problem).toContainText("The solver could not start");
  await lab.call("play");
  await lab.reach(1);
});
