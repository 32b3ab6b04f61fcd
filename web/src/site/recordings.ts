/** The site's recordings of the presets that are too large to run in a page. */

import type { Origin } from "../document";
import { home, isOpaque } from "./home";

/** The address of a preset's recording, if it has one that this page can fetch. */
export function recordingAddress(preset: string): string | undefined {
  const isAtHand = RECORDED_PRESETS.includes(preset) && home && !isOpaque;
  return isAtHand ? new URL(`recordings/${preset}.wakelab`, home).href : undefined;
}

/** The preset whose recording a file is, going by its name. */
export function recordedPreset(origin: Origin): string | undefined {
  return RECORDED_PRESETS.find((preset) => "name" in origin && origin.name === `${preset}.wakelab`);
}
