import { expect } from "./expect";

/** The bytes with which each kind of file starts, from its `offset`. */
const SIGNATURES = { mp4: [4, "ftyp"], webm: [0, "\x1a\x45\xdf\xa3"] } as const;

export function expectContainerOfName(name: string, content: Buffer): void {
  expect(name).toMatch(/\.(mp4|webm)$/);
  const [offset, signature] = SIGNATURES[name.endsWith(".mp4") ? "mp4" : "webm"];
  expect(content.toString("latin1", offset, offset + 4)).toBe(signature);
}

/** Runs in a page. It plays the page's video to its end, and gives its length and the last picture's share of orange. */
export async function playVideo(): Promise<{ duration: number; orange: number }> {
  const video = document.querySelector("video") as HTMLVideoElement;
  await new Promise((resolve, reject) => {
    video.onended = resolve;
    video.onerror = () => reject(new Error(video.error?.message));
    video.play().catch(reject);
  });
  const context = new OffscreenCanvas(100, 100).getContext("2d") as OffscreenCanvasRenderingContext2D;
  context.drawImage(video, 0, 0, 100, 100);
  const { data } = context.getImageData(0, 0, 100, 100);
  const orange = data.filter((red, at) => at % 4 === 0 && red - (data[at + 2] ?? 0) > 40).length / 100 ** 2;
  return { duration: video.duration, orange };
}

export function videoPage(name: string, content: Buffer): string {
  return `<video muted src="data:video/${name.split(".").at(-1)};base64,${content.toString("base64")}"></video>`;
}

/** A run of eight steps takes a tenth of a second for each, and its last picture stays for half a second. */
export function expectEightSteps({ duration, orange }: Awaited<ReturnType<typeof playVideo>>): void {
  expect(duration).toBeCloseTo(1.3, 1);
  expect(orange).toBeGreaterThan(0.005);
}
