import { readFileSync } from "node:fs";
import { expect, test } from "./support/fixtures";
import type { Lab } from "./support/lab";

/** One elliptical ring of 65 points, for 100 steps of 0.002. */
const TASK = readFileSync(new URL("../fixtures/task.dat", import.meta.url), "utf8");
const POINTS = 65;
const CORE = "gamma_param[0],delta_bar[0],m_flux[0] =3, 1, 0";
const PREAMBLE = "File written: today\nComments: 3D\n\n\n\n\n";

/** A frame with a circle at `x`, with a point to spare at each end. */
function ring(x: number): string {
  const angles = Array.from({ length: POINTS + 2 }, (_, point) => (2 * Math.PI * (point - 1)) / (POINTS - 1));
  const points = angles.map((angle) => `${x} ${Math.cos(angle)} ${Math.sin(angle)}\n`);
  return `Ascii values of ux, uy and uz follow\n${points.join("")}`;
}

const STATE = `Model Parameters: nu_bar, epsilon = 0.5, 0.05
${CORE}
Numerical Parameters: NP, NF,N_b, ts = ${POINTS}, 1, 8, 0.002
${PREAMBLE}
${ring(0)}`;

const HISTORY = `0.5 nu_bar
0.05 epsilon
${POINTS},1 np,nf
0.002 ts
50 steps
1 per plot
25 per frame
8 boxes
0 display
1,2 resolutions
0 verbose
${CORE}
${PREAMBLE}
${[0, 0.1, 0.2].map(ring).join("")}`;

async function expectToFinish(lab: Lab, circulation: number, time: number): Promise<void> {
  await expect(lab.element.getByRole("list", { name: "Filaments" })).toHaveText(`0: Γ = ${circulation}`);
  await expect.poll(async () => (await lab.events("finish")).at(-1)?.time).toBeCloseTo(time, 9);
  await lab.expectFlow();
  await expect(lab.problem).toBeEmpty();
}

test("the files of EZ-Vortex open in the application", async ({ lab }) => {
  await lab.openApplication();
  await lab.element.getByLabel("Playback speed").selectOption("Max");

  await test.step("a task runs from its own type of start, or from the ic.dat dropped with it", async () => {
    await lab.drop({ "task.dat": TASK });
    await expectToFinish(lab, 1, 0.2);
    await lab.forgetEvents();
    await lab.drop({ "ic.dat": STATE, "task.dat": TASK });
    await expectToFinish(lab, 3, 0.2);
  });

  await test.step("a history is replayed", async () => {
    await lab.drop({ "history.dat": HISTORY });
    await expectToFinish(lab, 3, 0.1);
    await lab.element.getByLabel("Add a plot").selectOption("Filament 0, x");
    await expect(lab.element.getByRole("figure").filter({ hasText: "Filament 0, x" }).locator(".readout")).toHaveText(
      "0.2",
    );
  });

  await test.step("a damaged file is refused by name", async () => {
    const damaged: [Record<string, string>, RegExp][] = [
      [{ "task.dat": TASK.replace("65,1", "sixty,1") }, /task\.dat.*line 4/s],
      [{ "task.dat": TASK, "ic.dat": STATE.slice(0, STATE.length / 2) }, /ic\.dat.*line \d+/s],
      [{ "history.dat": HISTORY.replace("0.1 1 0", "0.1 ? 0") }, /history\.dat.*line \d+.*frame 1/s],
    ];
    for (const [files, cause] of damaged) {
      await lab.drop(files);
      await expect(lab.problem.getByRole("paragraph")).toContainText(cause);
      await lab.button("Dismiss").click();
    }
  });
});
