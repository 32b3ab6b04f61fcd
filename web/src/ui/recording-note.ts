import type { CaseInfo } from "../engine/api";
import { formatBytes, formatNumber } from "../format";

/** What to say of a recording and its size. Of a case there is nothing. */
export function describeRecording({ recording, size: { nodes }, end }: CaseInfo): string {
  if (!recording) return "";
  const { snapshots, bytes, plannedEnd } = recording;
  const grid = nodes.map((count) => formatNumber(count, 6)).join("\u00a0×\u00a0");
  const count = `${snapshots.length} snapshot${snapshots.length === 1 ? "" : "s"}`;
  return [
    `A recording: ${count} in ${formatBytes(bytes)}.`,
    grid && `The run began on ${grid} nodes.`,
    plannedEnd !== undefined && `It had reached t = ${formatNumber(end)} of ${formatNumber(plannedEnd)}.`,
  ]
    .filter(Boolean)
    .join(" ");
}
