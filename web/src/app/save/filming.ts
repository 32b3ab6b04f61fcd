import { button, html } from "../../dom";
import { allottedMs } from "../../engine/pace";
import type { Frame } from "../../engine/protocol";
import type { Run } from "../../run/run";
import { loadPart } from "../../site/home";
import type { Film } from "./film";

/** In seconds of video. It is kept in memory. */
const LONGEST = 180;
const SHORTEST_PICTURE = 1 / 60;
const LAST_PICTURE = 0.5;

/** Runs the case from its start and films it, until it ends, is replaced, or the user stops. */
export async function filmRun(
  run: Run,
  shoot: () => Promise<HTMLCanvasElement>,
): Promise<{ video: Blob; ending: string }> {
  const part = await loadPart<{ Film: typeof Film }>("video");
  const film = await part.Film.start(await shoot());
  const filming = new AbortController();
  const { signal } = filming;
  const stop = button({ class: "primary" }, () => filming.abort(), "Stop and save");
  const bar = html("p", { id: "filming", role: "status" }, "Recording a video of the run…", stop);
  document.querySelector("main")?.append(bar);
  stop.focus();

  let end: number | undefined;
  let [latest, previous]: (Frame | undefined)[] = [];
  let [clock, filmedAt] = [0, -Infinity];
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
  run.on("problem", () => filming.abort(), signal);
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
      if (isLast || (clock - filmedAt >= SHORTEST_PICTURE && waiting < 3)) {
        const [picture, time] = [shoot(), Math.max(clock, filmedAt + SHORTEST_PICTURE)];
        [filmedAt, waiting] = [time, waiting + 1];
        queue = queue.then(async () => {
          await film.add(await picture, time, isLast ? LAST_PICTURE : SHORTEST_PICTURE);
          waiting--;
        });
        queue.catch(() => filming.abort());
      }
      if (isLast) filming.abort();
    },
    signal,
  );

  run.pause();
  if (run.current) run.rerun(run.current);
  run.pause();
  await new Promise((resolve) => signal.addEventListener("abort", resolve));
  bar.remove();
  await queue;
  if (filmedAt < 0) throw new Error("It was stopped before its first picture.");
  return { video: await film.finish(), ending: film.ending };
}
