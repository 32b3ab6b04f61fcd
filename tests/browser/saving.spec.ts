import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { unzipSync } from "fflate";
import { crowCase, measuredCase, pairCase, stepCase, survey } from "./support/cases";
import { expect, test } from "./support/fixtures";
import { readTable, runNative } from "./support/native";

const SHORT = pairCase({ time: "end = 1.0\nstep = 0.0625", tables: "[output]\nevery = 0.25" });

test("a checkpoint moves from the page to the command line and back", async ({ lab }, testInfo) => {
  const path = (name: string) => testInfo.outputPath(name);
  writeFileSync(path("case.toml"), SHORT);
  const whole = runNative(path("whole"), path("case.toml"), ["time.end=2"]);
  const expectWhole = (part: Record<string, number[]>, rows: number) => {
    expect(part.time).toEqual(whole.time?.slice(0, rows));
    for (const [row, value] of part.centroid_y?.entries() ?? [])
      expect(value).toBeCloseTo(whole.centroid_y?.[row] ?? 1, 9);
  };

  await lab.openPaused(SHORT);
  await lab.runToEnd();
  expectWhole(readTable((await lab.save("Diagnostics")).path), 5);
  const saved = await lab.save("Checkpoint");
  expect(saved.name).toBe("case-checkpoint.wakelab");
  copyFileSync(saved.path, path(saved.name));
  expectWhole(runNative(path("rest"), path(saved.name), ["time.end=2"]), 9);

  await lab.drop({ "checkpoint.wakelab": readFileSync(path("rest/checkpoint.wakelab")) });
  await expect(lab.element.getByText("finished at step 32")).toBeVisible();
  expectWhole(readTable((await lab.save("Diagnostics")).path), 9);
  await lab.drop({ "cut.wakelab": readFileSync(saved.path).subarray(0, 999) });
  await expect(lab.problem).toContainText("the checkpoint is damaged or cut short");
  await lab.button("Reset").click();
  await expect.poll(() => lab.step()).toBe(0);
});

test("a stored checkpoint with stages goes on in the page", async ({ lab }) => {
  await lab.openPaused(SHORT);
  await lab.drop({
    "stages.wakelab": readFileSync(new URL("../fixtures/stages-1.wakelab", import.meta.url)),
  });
  await lab.reach(1);
  await expect(lab.element.locator(`li:not(:first-child) [aria-current="step"]`)).toBeVisible();
  await lab.expectFlow();
});

test("cases and VTK files are saved, several as a zip", async ({ lab }) => {
  await lab.openPaused(crowCase());
  expect(readFileSync((await lab.save("Case")).path, "utf8")).toBe(crowCase());
  const lines = await lab.save("Flow field");
  expect(lines.name).toBe("case-filaments.vtp");
  expect(readFileSync(lines.path, "utf8")).toContain(`NumberOfLines="2"`);

  await lab.drop({ "wake.toml": measuredCase("../data/tunnel.txt"), "tunnel.txt": survey() });
  await expect(lab.title).toHaveText("Measured flow");
  expect(Object.keys(unzipSync(readFileSync((await lab.save("Case")).path)))).toEqual(["wake.toml", "data/tunnel.txt"]);
  expect(readFileSync((await lab.save("Flow field")).path, "utf8")).toMatch(/ImageData.*Name="vorticity"/s);
});

/** The size of a picture or of a video's last frame, and its shares of orange and of the grey of walls. */
async function inspect([address, kind]: [string, "img" | "video"]) {
  const media = Object.assign(document.createElement(kind), { src: address });
  const event = (name: string) => new Promise((resolve) => media.addEventListener(name, resolve));
  await event(kind === "img" ? "load" : "loadeddata");
  const duration = media instanceof HTMLVideoElement ? media.duration : 0;
  if (media instanceof HTMLVideoElement) {
    // `seeked` can fire before the picture is ready.
    const shownTime = () =>
      new Promise<number>((resolve) => media.requestVideoFrameCallback((_, { mediaTime }) => resolve(mediaTime)));
    media.currentTime = duration - 0.1;
    while ((await shownTime()) === 0);
  }
  const image = await createImageBitmap(media);
  const context = new OffscreenCanvas(image.width, image.height).getContext("2d") as OffscreenCanvasRenderingContext2D;
  context.drawImage(image, 0, 0);
  const { data } = context.getImageData(0, 0, image.width, image.height);
  let [orange, wall] = [0, 0];
  for (let at = 0; at < data.length; at += 4) {
    const [red = 0, green = 0, blue = 0] = data.subarray(at, at + 3);
    orange += Number(red - blue > 40) / (data.length / 4);
    wall += Number(red === 0xd5 && green === 0xd9 && blue === 0xe0) / (data.length / 4);
  }
  return { width: image.width, duration, orange, wall };
}

test("a picture has the flow and its walls, and a video the whole run", async ({ lab, page }) => {
  await lab.openPaused(stepCase());
  await lab.runToEnd();
  await lab.expectFlow();
  const address = (type: string, path: string) => `data:${type};base64,${readFileSync(path, "base64")}`;
  const picture = await page.evaluate(inspect, [
    address("image/png", (await lab.save("Picture")).path),
    "img",
  ] as const);
  expect(picture.width).toBeGreaterThan(1000);
  expect(Math.min(picture.orange, picture.wall)).toBeGreaterThan(0.005);

  await lab.drop({ "short.toml": SHORT });
  await expect(lab.title).toHaveText("Test flow");
  await page.getByLabel("Playback speed").selectOption("1×");
  const saving = lab.save("Video");
  // Neither a second press nor an unrelated problem may cut it short.
  await expect(page.getByText("Recording a video")).toBeVisible();
  await expect(page.locator("#save-menu button", { hasText: "Video" })).toBeDisabled();
  await lab.drop({ "bad.toml": "=" });
  const { name, path } = await saving;
  const video = await page.evaluate(inspect, [address(`video/${name.split(".")[1]}`, path), "video"] as const);
  // Sixteen steps of a tenth of a second, and the last picture.
  expect(video.duration).toBeCloseTo(2.1, 1);
  expect(video.orange).toBeGreaterThan(0.005);
});
