import type { Locator, Page } from "@playwright/test";
import { relativeError } from "../../web/src/lessons/marking";
import { measure } from "../../web/src/lessons/measure";
import { LESSONS } from "./support/exercises";
import { expect, test } from "./support/fixtures";

/** The first exercise of this lesson has the shortest run. Its answer is 3/(2π × 0.6). */
const SHORT = "lessons/vortex.html";

test.use({ contextOptions: { reducedMotion: "reduce" } });

/** The parts of an exercise, whose embed is set to run at full speed. */
async function partsOf(section: Locator) {
  const embed = section.locator("wake-lab");
  await embed.evaluate((element) => element.setAttribute("speed", "max"));
  return {
    section,
    embed,
    input: section.getByLabel("Your prediction"),
    reading: section.locator(".reading"),
    verdict: section.locator(".verdict"),
    run: section.getByRole("button", { name: "Run and measure" }),
    play: embed.getByRole("button", { name: "Play", exact: true }),
  };
}

async function openShort(page: Page, site: string) {
  await page.goto(site + SHORT);
  return partsOf(page.locator(".exercise").first());
}

/** Submits each answer to an exercise that has run, in one call for speed. `hint` is a place in the list of mistakes. */
function markAll(section: Locator, answers: string[]): Promise<{ typed: string; isPraised: boolean; hint: number }[]> {
  return section.evaluate((element, answers) => {
    const input = element.querySelector("input") as HTMLInputElement;
    const items = [...element.querySelectorAll(".mistakes li")];
    return answers.map((typed) => {
      input.value = typed;
      element.querySelector("button")?.click();
      const shown = element.querySelector(".hint")?.textContent.trim();
      const isPraised = /Well predicted/.test(element.querySelector(".verdict")?.textContent ?? "");
      return { typed, isPraised, hint: items.findIndex((item) => shown && item.textContent.trim().endsWith(shown)) };
    });
  }, answers);
}

for (const { name, exercises } of LESSONS) {
  test(`the lesson on ${name} praises the right laws, which the solver confirms, and no mistake`, async ({
    lab,
    page,
    site,
  }) => {
    await page.goto(`${site}lessons/${name}.html`);
    await expect(page.locator(".katex-display math").first()).toBeAttached();
    await expect(page.locator("main")).not.toContainText("$");
    await expect(page.locator(".exercise")).toHaveCount(exercises.length);

    for (const [index, { recipe, formula, answer, tolerance, mistakes }] of exercises.entries()) {
      const { section, embed, input, verdict } = await partsOf(page.locator(".exercise").nth(index));
      await expect(section.locator(".mistakes")).toBeHidden();
      await input.fill(formula);
      await input.press("Enter");
      await expect(verdict).toContainText("Well predicted");
      const history = await embed.evaluate((element: HTMLElementTagNameMap["wake-lab"]) => element.history);
      const measured = measure(recipe, history);
      expect(relativeError(measured, answer), `${recipe} is ${measured}`).toBeLessThan(tolerance);

      const right = [answer.toPrecision(2), String(measured)].map((typed) => ({ typed, isPraised: true, hint: -1 }));
      const marks = [...right, ...mistakes.map(({ typed, hint }) => ({ typed, isPraised: false, hint }))];
      const answers = marks.map(({ typed }) => typed);
      expect(await markAll(section, answers)).toEqual(marks);
    }

    for (const embed of await lab.element.all()) {
      await embed.scrollIntoViewIfNeeded();
      await expect(embed.locator(".lab:not(.blank)")).toBeVisible();
      await expect(embed.locator(".problem, .faults")).toHaveText(["", ""]);
    }
  });
}

test("the picture's Play marks the number that is now in the box, in view on a phone", async ({ lab, page, site }) => {
  await page.setViewportSize({ width: 390, height: 660 });
  const { section, input, reading, verdict, run, play } = await openShort(page, site);
  await input.fill("2/");
  await run.click();
  await expect(reading).toHaveText("A number is missing after “/”.");
  await expect(input).toHaveAttribute("aria-invalid", "true");
  await input.clear();
  await play.click();
  await expect.poll(() => lab.events("finish")).toHaveLength(1);
  await expect(verdict).toBeEmpty();
  await expect(section.getByText("The size of the core does not matter")).toBeHidden();

  await input.fill("5/2pi");
  await expect(reading).toHaveText("Read as 5 / (2 × π) = 0.7958");
  await input.press("Enter");
  await expect(verdict).toContainText(/measured v = 0.796.*Well predicted/);
  await expect(section.getByText("The size of the core does not matter")).toBeVisible();
  await expect(section.getByRole("figure")).toHaveCount(1);

  await input.fill("1,6");
  await expect(verdict).toBeEmpty();
  await play.evaluate((button) => button.scrollIntoView({ block: "start" }));
  await play.click();
  await expect(verdict).toContainText(/Your 1.6 is not within 3%.*A factor of 2 is missing/);
  await expect(verdict).toBeInViewport({ ratio: 1 });
});

test("a flow that the student has changed is not marked, and the button brings back the question's", async ({
  page,
  site,
}) => {
  const { embed, input, verdict, run, play } = await openShort(page, site);
  await embed.evaluate((element) => element.setAttribute("sliders", "core"));
  await input.fill("0.8");
  await embed.getByRole("slider", { name: "Core radius" }).press("End");
  await play.click();
  await expect(verdict).toContainText("You have changed the flow");
  await run.click();
  await expect(verdict).toContainText(/measured v = 0.796.*Well predicted/);
});

for (const files of ["wasm/*.bin", "assets/worker-*.js"]) {
  test(`an exercise tries again after a failed download of ${files}`, async ({ page, site, faults }) => {
    await page.context().route(site + files, (route) => route.abort());
    const { input, verdict, run } = await openShort(page, site);
    await input.fill("0.8");
    await run.click();
    await expect(verdict).toContainText("Nothing was measured");
    await page.context().unrouteAll();
    await run.click();
    await expect(verdict).toContainText("Well predicted");
    expect(faults.splice(0).filter((fault) => !fault.includes("ERR_FAILED"))).toEqual([]);
  });
}

test("an exercise works, and tries again, in a frame with only allow-scripts", async ({
  page,
  site,
  course,
  faults,
}) => {
  await page.route(`${site}assets/*solver.js`, (route) => route.abort());
  await page.goto(
    await course(`<iframe sandbox="allow-scripts" src="${site}${SHORT}" width="900" height="600"></iframe>`),
  );
  const { input, verdict, run } = await partsOf(page.frameLocator("iframe").locator(".exercise").first());
  await input.fill("80%");
  await input.press("Enter");
  await expect(verdict).toContainText("Nothing was measured");
  await page.unrouteAll();
  await run.click();
  await expect(verdict).toContainText("Well predicted");
  expect(faults.splice(0).filter((fault) => !fault.includes("ERR_FAILED"))).toEqual([]);
});
