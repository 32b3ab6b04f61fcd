/** What the page does with a case that is too large for it. */

import { button, html } from "../dom";
import type { Oversize } from "../engine/protocol";
import { formatBytes, formatNumber } from "../format";
import { copyButton } from "./copy";

export function describeSize({ info, memoryLimit }: Oversize): string {
  const { nodes, memory } = info.size;
  const size = `It has ${nodes.map((count) => formatNumber(count, 6)).join(" × ")} nodes and needs about ${formatBytes(memory)} of memory.`;
  return memory > memoryLimit
    ? `This case is too large for the page, which has ${formatBytes(memoryLimit)}. ${size}`
    : `This case would be slow in the page. ${size}`;
}

/** Offers the case as a file with the command that runs it, and a button to run it anyway if it fits in memory. */
export function offerDownload(oversize: Oversize, runAnyway: () => void): HTMLElement {
  const { info, text, paths, memoryLimit } = oversize;
  const name = `${shellSafe(oversize.name)}.toml`;
  const href = `data:application/toml;charset=utf-8,${encodeURIComponent(text)}`;
  const needed = paths.map((path) => `“${path}”`);
  const beside = needed.length > 0 ? `, with ${needed.join(" and ")} beside it` : "";
  return html(
    "div",
    { class: "offer" },
    html("p", { class: "description" }, info.description),
    html("p", {}, `${describeSize(oversize)} Download it and run it natively${beside}:`),
    copyable(`wakelab run ${name}`),
    html(
      "div",
      { class: "actions" },
      html("a", { class: "primary", href, download: name }, `Download ${name}`),
      info.size.memory > memoryLimit ? "" : button({}, runAnyway, "Run it here anyway"),
    ),
  );
}

/** The name ends up in a command that is pasted into a shell. */
function shellSafe(name: string): string {
  return name.replace(/[^\w.]+/g, "-").replace(/^[-.]+/, "") || "case";
}

function copyable(command: string): HTMLElement {
  const code = html("code", {}, command);
  return html("div", { class: "command" }, code, copyButton(code));
}
