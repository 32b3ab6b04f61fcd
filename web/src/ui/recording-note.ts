import type { CaseInfo } from "../engine/generated/types";
import { formatBytes, formatGrid, formatNumber } from "../format";

/** Describes a recording and its size. For a case it gives an empty string. */
export function describeRecording({ recording, size: { nodes }, end }: CaseInfo): string {
  if (!recording) return "";
  const { snapshots, bytes, plannedEnd } = recording;
  const grid = formatGrid(nodes);
  const count = `${snapshots.length} snapshot${snapshots.length === 1 ? "" : "s"}`;
  return [
    `A recording: ${count} in ${formatBytes(bytes)}.`,
    grid && `The run began on ${grid} nodes.`,
    plannedEnd !== undefined && `It had reached t = ${formatNumber(end)} of ${formatNumber(plannedEnd)}.`,
  ]
    .filter(Boolean)
    .join(" ");
}
