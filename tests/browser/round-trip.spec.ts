/** Random actions, and then every way of saving and reopening: each must give the same document. */

import { crowCase, pairCase, stepCase, survey } from "./support/cases";
import {
  addVortex,
  caseTexts,
  closeEditor,
  controls,
  dropped,
  history,
  newTab,
  openEditor,
  saved,
  settled,
  step,
  typeLine,
} from "./support/document";
import { expect, test } from "./support/fixtures";
import type { Lab } from "./support/lab";

/** `WAKELAB_SEEDS=50` tries that many sequences of actions on each case. */
const SEEDS = Number(process.env.WAKELAB_SEEDS ?? 1);

const slider = (path: string, min: number, max: number) =>
  `\n[[sliders]]\nlabel = "Setting" # moved\npath = "${path}"\nmin = ${min}\nmax = ${max}\nstep = ${(max - min) / 10}\n`;
const SURVEY = `[[vorticity]]\nkind = "measured"\npath = "data/tunnel.txt"`;

type Pick = <T>(choices: readonly T[]) => T;
type Action = (lab: Lab, pick: Pick) => Promise<unknown>;

const ARROWS = ["ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight"];

async function pressOne(lab: Lab, pick: Pick, selector: string): Promise<void> {
  const buttons = await lab.page.locator(`:is(${selector}):enabled:visible`).all();
  if (buttons.length > 0) await pick(buttons).click();
}

const COMMON: Record<string, Action> = {
  step: (lab, pick) => step(lab, pick([1, 2, 3])),
  slider: (lab, pick) => lab.page.getByRole("slider", { name: "Setting" }).press(pick(["Home", "End", "ArrowRight"])),
  layer: (lab, pick) => pressOne(lab, pick, "[aria-label=Layers] button"),
  camera: (lab, pick) => lab.picture.press(pick([...ARROWS, "+", "-"])),
  setting: async (lab, pick) =>
    pick(await lab.element.locator(".settings input[type=range]:visible").all()).press("End"),
  plot: (lab, pick) => lab.element.getByLabel("Add a plot").selectOption({ index: pick([1, 2]) }),
  noPlot: (lab, pick) => pressOne(lab, pick, `[aria-label^="Remove the plot"]`),
  speed: (lab, pick) => lab.element.getByLabel("Playback speed").selectOption(pick(["2×", "Max"])),
  undo: (lab, pick) => pressOne(lab, pick, "#undo, #redo"),
  async editor(lab, pick) {
    await openEditor(lab);
    await typeLine(lab, `# Note ${pick([1, 2, 3])}`);
    await lab.forgetEvents();
    await lab.page.getByRole("button", { name: "Run", exact: true }).click();
    await settled(lab);
    await lab.call("pause");
    await closeEditor(lab);
  },
};
const PLANE: Record<string, Action> = {
  vortex: (lab, pick) => addVortex(lab, pick(ARROWS), pick(ARROWS)),
  sheet: (lab, pick) => addVortex(lab, ...Array(3).fill(`Shift+${pick(ARROWS)}`)),
  noVortex: (lab, pick) => pressOne(lab, pick, `[aria-label="Remove the last added vortices or drag"]`),
};

const SCENES: Record<string, { files: Record<string, string>; actions: Record<string, Action> }> = {
  "a pair and a survey": {
    files: {
      "Übung 3 – Flügel.toml": pairCase({
        spacing: 0.08,
        tables: SURVEY + slider("vorticity.1.circulation", 0.5, 1.5),
      }),
      "tunnel.txt": survey(),
    },
    actions: { ...COMMON, ...PLANE, method: (lab, pick) => pressOne(lab, pick, ".methods [aria-pressed=false]") },
  },
  "a channel": {
    files: { "step.toml": stepCase() + slider("viscosity", 0.02, 0.04) },
    actions: {
      ...COMMON,
      ...PLANE,
      async obstacle(lab) {
        for (const key of ["b", "Enter", "Escape"]) await lab.picture.press(key);
      },
    },
  },
  filaments: { files: { "crow.toml": crowCase() + slider("time.end", 10, 20) }, actions: COMMON },
};

/** A Lehmer generator. */
function picker(seed: number): Pick {
  let state = 7919 * seed;
  return (choices) => {
    state = (state * 48271) % 2147483647;
    return choices[state % choices.length];
  };
}

/** The screen, and the solver's rows. They have the time, and tell two flows apart. */
async function shown(lab: Lab) {
  return { controls: await controls(lab), history: await history(lab) };
}

for (const [name, { files, actions }] of Object.entries(SCENES)) {
  for (let seed = 1; seed <= SEEDS; seed++) {
    test(`${name} is the same document however it is saved (seed ${seed})`, async ({ lab, page, site }) => {
      await lab.openPaused(pairCase());
      await dropped(lab, files);
      // Every action comes once, in a random order. Then some come again, after the last restart.
      const [pick, left] = [picker(seed), Object.keys(actions)];
      const order = [...left].map(() => left.splice(left.indexOf(pick(left)), 1)[0]);
      for (const action of [...order, "step", actions.vortex ? "vortex" : "camera", "step"]) {
        await test.step(action, () => actions[action](lab, pick));
        await settled(lab);
        // Undo may have gone back to the case before.
        if (action === "undo" && !(await page.getByRole("slider", { name: "Setting" }).isVisible()))
          await page.getByRole("button", { name: "Redo" }).click();
        await settled(lab);
      }

      const [texts, screen, steps] = [await caseTexts(lab), await shown(lab), await lab.step()];
      const expectSame = async (other: Lab, way: string) => {
        await expect.poll(() => shown(other), way).toEqual(screen);
        if (way !== "embed") expect(await caseTexts(other), way).toEqual(texts);
      };
      const [caseFile, checkpoint, link] = [
        await saved(lab, "Case"),
        await saved(lab, "Checkpoint"),
        await lab.copy("link"),
      ];
      await page.keyboard.press("Escape");

      const reader = await newTab(lab, link);
      await expectSame(reader, "link");
      await expectSame(await dropped(reader, checkpoint), "checkpoint");
      await step(await dropped(reader, caseFile), steps);
      await expectSame(reader, "case");
      await reader.page.goto(`${site}embed.html${new URL(link).hash}`);
      await expectSame(reader, "embed");
      await reader.page.close();

      await dropped(lab, { "other.toml": pairCase({ title: "Other" }) });
      await page.getByRole("button", { name: "Undo" }).click();
      await expectSame(lab, "undo");
      await page.reload();
      await expectSame(lab, "reload");
      await dropped(lab, { "other.toml": pairCase({ title: "Other" }) });
      await page.goBack();
      await expectSame(lab, "back");
    });
  }
}
