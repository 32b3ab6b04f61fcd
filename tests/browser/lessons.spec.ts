import { readdirSync } from "node:fs";
import { measure } from "../../web/src/lessons/measure";
import { expect, test } from "./support/fixtures";
import { runNative } from "./support/native";

const LESSONS = readdirSync(new URL("../../web/lessons", import.meta.url)).map((file) =>
  file.replace(/^\d+-|\.md$/g, ""),
);

for (const name of LESSONS) {
  test(`the lesson on ${name} has live embeds, and the solver confirms its answers`, async ({
    lab,
    page,
    site,
  }, testInfo) => {
    await page.emulateMedia({ reducedMotion: "reduce" });
    await page.goto(`${site}lessons/${name}.html`);
    await expect(page.locator(".katex-display math").first()).toBeAttached();
    await expect(page.locator("main")).not.toContainText("$");
    for (const embed of await lab.element.all()) {
      await embed.scrollIntoViewIfNeeded();
      await expect(embed.locator(".lab:not(.blank)")).toBeVisible();
      await expect(embed.locator(".problem, .faults")).toHaveText(["", ""]);
    }

    const exercises = await page.locator(".exercise").evaluateAll(
      (sections) =>
        sections.map((section) => ({
          ...section.dataset,
          preset: section.querySelector("wake-lab")?.getAttribute("case") ?? "",
          changes: section.querySelector("wake-lab")?.getAttribute("set")?.split(";") ?? [],
          explanation: section.querySelector("details")?.textContent,
        })) as (Record<"measure" | "answer" | "tolerance" | "preset" | "explanation", string> & {
          changes: string[];
        })[],
    );
    expect(exercises.length).toBeGreaterThan(1);
    for (const [index, { preset, changes, answer, tolerance, explanation, ...rest }] of exercises.entries()) {
      const history = runNative(testInfo.outputPath(`${index}`), preset, [
        ...changes,
        "output.png=false",
        "output.vtk=false",
      ]);
      expect(explanation).toContain(answer);
      expect(Math.abs(measure(rest.measure, history) / Number(answer) - 1), rest.measure).toBeLessThan(
        Number(tolerance),
      );
    }
  });
}

test("an exercise wants a prediction, then measures and compares", async ({ lab, page, site }) => {
  await page.goto(`${site}lessons/vortex.html`);
  const exercise = page.locator(".exercise").first();
  const [input, verdict] = [exercise.getByLabel("Your prediction"), exercise.locator(".verdict")];
  await input.press("Enter");
  await expect(verdict).toBeEmpty();
  for (const [prediction, reply] of [
    ["0,5", "89% off. See below"],
    ["1/3.77", "the same. Well predicted"],
  ] as const) {
    await input.fill(prediction);
    await input.press("Enter");
    await expect(verdict).toContainText(new RegExp(`measured v = 0.265.*${reply}`));
  }
  await expect(exercise.getByText("The size of the core does not matter")).toBeVisible();
  await expect(exercise.getByRole("figure")).toHaveCount(1);
  expect(await lab.events("error")).toEqual([]);
});
