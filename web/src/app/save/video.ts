import { button, html } from "../../dom";
import { allottedMs } from "../../engine/pace";
import type { Frame } from "../../engine/protocol";
import type { Run } from "../../run/run";
import { loadPart } from "../../site/home";
import type { VideoWriter } from "./video-writer";

/** The longest video, in seconds. It is limited because it is kept in memory. */
const LONGEST = 180;
const SHORTEST_PICTURE = 1 / 60;
const LAST_PICTURE = 0.5;

/** Runs the case from its start and films it, until it ends, is replaced, or the user stops. */
export async function recordVideo(
  run: Run,
  capture: () => Promise<HTMLCanvasElement>,
): Promise<{ video: Blob; ending: string }> {
  const part = await loadPart<{ VideoWriter: typeof VideoWriter }>("video");
  const writer = await part.VideoWriter.start(await capture());
  const filming = new AbortController();
  const { signal } = filming;
  const stop = button({ class: "primary" }, () => filming.abort(), "Stop and save");
  const bar = html("p", { id: "filming", role: "status" }, "Recording a video of the run…", stop);
  document.querySelector("main")?.append(bar);
  stop.focus();

  let end: number | undefined;
  let [latest, previous]: (Frame | undefined)[] = [];
  let [clock, capturedAt] = [0, -Infinity];
  let queue = Promise.resolve();
  let waiting = 0;
  run.on(
    "opened",
    ({ info }) => {
      if (end !== undefined) filming.abort();
      end = info.end;
    },
    signal,
  );
  // Other problems, such as a file that is refused, leave the run going.
  run.on("problem", () => (run.ended || end === undefined) && filming.abort(), signal);
  run.on(
    "frame",
    (frame) => {
      if (end !== undefined) latest = frame;
    },
    signal,
  );
  run.on(
    "drawn",
    () => {
      if (!latest || end === undefined) return;
      // Only now is the picture that of time 0.
      if (!previous) run.play();
      else clock += Math.max(0, allottedMs((latest.time - previous.time) / end, latest.step - previous.step)) / 1000;
      previous = latest;
      const isLast = latest.ending !== undefined || clock > LONGEST;
      if (isLast || (clock - capturedAt >= SHORTEST_PICTURE && waiting < 3)) {
        const [picture, time] = [capture(), Math.max(clock, capturedAt + SHORTEST_PICTURE)];
        [capturedAt, waiting] = [time, waiting + 1];
        queue = queue.then(async () => {
          await writer.add(await picture, time, isLast ? LAST_PICTURE : SHORTEST_PICTURE);
          waiting--;
        });
        queue.catch(() => filming.abort());
      }
      if (isLast) filming.abort();
    },
    signal,
  );

  run.pause();
  run.rewind();
  await new Promise((resolve) => signal.addEventListener("abort", resolve));
  bar.remove();
  await queue;
  if (capturedAt < 0) throw new Error("It was stopped before its first picture.");
  return { video: await writer.finish(), ending: writer.ending };
}
