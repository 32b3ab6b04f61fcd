import { pairCase, ringCase, wakeCase } from "./support/cases";
import { expect, test } from "./support/fixtures";

const SLIDER = `[[sliders]]
label = "Right circulation"
path = "vorticity.1.circulation"
min = -1.0
max = 1.0
step = 0.5`;

test("another method keeps the sliders, draws its particles, and is compared with the last", async ({ lab }) => {
  await lab.embed(pairCase({ time: "end = 20.0", tables: SLIDER }));
  const slider = lab.element.getByRole("slider", { name: "Right circulation" });
  const note = lab.element.getByText("Compared with the Vortex-in-cell run");
  await expect(lab.button("Filaments method")).toBeHidden();
  await slider.fill("-1");
  await expect(lab.button("Restore defaults")).toBeEnabled();
  await lab.button("Step").click();
  await lab.reach(1);

  await lab.button("Particles method").click();
  await expect(lab.plot("Energy").getByRole("listitem")).toHaveText(["Particles", /^Vortex-in-cell, earlier.?\d/]);
  await expect(lab.button("Particles")).toHaveAttribute("aria-pressed", "true");
  await expect(slider).toHaveValue("-1");
  await lab.element.getByLabel("Add a plot").selectOption("Error of the multipole sum");
  await expect(lab.plot("Error of the multipole sum")).not.toContainText("earlier");
  await lab.expectFlow();
  expect((await lab.pixels()).orange).toBe(0);

  await lab.button("Restore defaults").click();
  await expect(note).toContainText("other parameters");
  await expect(lab.button("Particles method")).toHaveAttribute("aria-pressed", "true");
  await lab.button("Clear the comparison").click();
  await expect(note).toBeHidden();
  await expect(lab.plot("Energy")).not.toContainText("earlier");
});

test("3-D particles are drawn and replayed, and compare with filaments until another case opens", async ({ lab }) => {
  await lab.embed(ringCase({ method: "particles" }));
  await lab.showOnly("Particles");
  await lab.button("Step").click();
  await lab.reach(1);
  await lab.picture.press(",");
  await expect(lab.element.getByText("replay of step 0")).toBeVisible();
  await lab.expectFlow();
  await expect(lab.picture).not.toContainText("not recorded");

  await lab.button("Filaments method").click();
  await expect(lab.button("Tubes")).toHaveAttribute("aria-pressed", "true");
  await expect(lab.plot("Energy")).toContainText("Particles, earlier");

  lab.files.set("host/wake.toml", wakeCase());
  await lab.element.evaluate((element) => element.setAttribute("src", "wake.toml"));
  await expect(lab.title).toHaveText("Test wake");
  await expect(lab.button("Clear the comparison")).toBeHidden();
});

test("a method that needs thicker cores says so, and the case's own method restores them", async ({ lab }) => {
  await lab.openHost(`<wake-lab case="rings-leapfrog"></wake-lab>`);
  const [core, note] = [
    lab.element.getByRole("slider", { name: "Core radius" }),
    lab.element.getByText(/^To run here/),
  ];
  await core.fill("0.03");
  await expect(lab.button("Restore defaults")).toBeEnabled();
  await lab.button("Step").click();
  await lab.reach(1);

  await lab.button("Vortex-in-cell method").click();
  await expect(note).toContainText("thicker cores (core = 0.1");
  await expect(lab.plot("Ring 0, radius")).toContainText("Filaments, earlier");
  await expect(core).toHaveAttribute("min", /^0\.1/);
  await expect(lab.problem).toBeEmpty();

  await lab.button("Filaments method").click();
  await expect(core).toHaveValue("0.03");
  await expect(note).toBeHidden();

  await lab.button("Vortex-in-cell method").click();
  await expect(core).toHaveAttribute("min", /^0\.1/);
  await lab.button("Restore defaults").click();
  await expect(core).toHaveValue("0.05");
  await expect(lab.button("Filaments method")).toHaveAttribute("aria-pressed", "true");
});

test("a handful of particles are large enough to see", async ({ lab }) => {
  await lab.openHost(`<wake-lab case="few-vortices"></wake-lab>`);
  await lab.reach(0);
  await expect(lab.button("Particles")).toHaveAttribute("aria-pressed", "true");
  await lab.showOnly("Particles");
  await expect(async () => {
    const { blue, orange } = await lab.pixels();
    expect(blue + orange).toBeGreaterThan(0.0005);
    expect(blue + orange).toBeLessThan(0.01);
  }).toPass({ timeout: 60_000 });
});
