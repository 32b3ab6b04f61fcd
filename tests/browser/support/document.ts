/** What a user can see or save of the document in a page. */

import { readFileSync } from "node:fs";
import { unzipSync } from "fflate";
import { expect } from "./expect";
import { Lab } from "./lab";

/** Waits until the run has opened, has come to its time, and has taken every step and vortex that it was asked for. */
export async function settled(lab: Lab): Promise<void> {
  await lab.reach(0);
  await expect(lab.element.first().locator(".lab[aria-busy=true]")).toHaveCount(0);
}

/** Opens an address in a new tab, where nothing plays by itself. */
export async function newTab({ page, site, files }: Lab, address: string): Promise<Lab> {
  const lab = await Lab.on(await page.context().newPage(), site, files);
  await lab.page.emulateMedia({ reducedMotion: "reduce" });
  await lab.page.goto(address);
  await settled(lab);
  return lab;
}

/** Drops files, and waits until they are open. */
export async function dropped(lab: Lab, files: Record<string, string | Uint8Array>): Promise<Lab> {
  await lab.forgetEvents();
  await lab.drop(files);
  await settled(lab);
  return lab;
}

/** One of the menu's files, as it can be dropped. */
export async function saved(lab: Lab, what: string): Promise<Record<string, Uint8Array>> {
  const { name, path } = await lab.save(what);
  return { [name]: readFileSync(path) };
}

/** The text of each file that Save > Case writes. */
export async function caseTexts(lab: Lab): Promise<Record<string, string>> {
  const files = await saved(lab, "Case");
  const [[name, bytes]] = Object.entries(files);
  const entries = Object.entries(name.endsWith(".zip") ? unzipSync(bytes) : files);
  return Object.fromEntries(entries.map(([path, content]) => [path, Buffer.from(content).toString()]));
}

export function history(lab: Lab): Promise<Record<string, number[]>> {
  return lab.element.evaluate((element: HTMLElementTagNameMap["wake-lab"]) => element.history);
}

/** The state of the element's controls, and the titles of its plots. */
export function controls(lab: Lab): Promise<string[]> {
  return lab.element.evaluate(({ shadowRoot }) => {
    const all = (selector: string) => [...(shadowRoot?.querySelectorAll<HTMLElement>(selector) ?? [])];
    const shown = (selector: string) => all(selector).filter((part) => part.checkVisibility());
    return [
      ...shown(`:is([aria-label=Layers], [aria-label=Method]) [aria-pressed=true]`).map((part) => part.textContent),
      ...shown(".range, .follow").map((part) => part.textContent),
      ...shown(`[aria-label="Playback speed"]`).map((part) => (part as HTMLSelectElement).value),
      ...shown("figure [role=img]").map((part) => part.ariaLabel ?? ""),
    ];
  });
}

export function editor({ page }: Lab) {
  return page.getByRole("textbox", { name: "Case file" });
}

export async function openEditor(lab: Lab): Promise<void> {
  await lab.page.getByRole("button", { name: "Edit case" }).click();
  await expect(editor(lab)).toBeFocused();
}

export async function closeEditor({ page }: Lab): Promise<void> {
  await page.getByRole("button", { name: "Close the editor" }).click();
}

/** Types a line at the top of the case. The editor must be open. */
export async function typeLine(lab: Lab, line: string): Promise<void> {
  await editor(lab).press("Control+Home");
  await lab.page.keyboard.insertText(`${line}\n`);
}

/** Adds a vortex by the keyboard, after aiming with these keys, and waits for it. */
export async function addVortex(lab: Lab, ...aim: string[]): Promise<void> {
  const frames = (await lab.events()).length;
  for (const key of ["a", ...aim, "Enter", "Escape"]) await lab.picture.press(key);
  await expect.poll(async () => (await lab.events()).length).toBeGreaterThan(frames);
}

export async function step(lab: Lab, count: number): Promise<void> {
  const goal = (await lab.step()) + count;
  for (let taken = 0; taken < count; taken++) await lab.picture.press(".");
  await lab.reach(goal);
}
