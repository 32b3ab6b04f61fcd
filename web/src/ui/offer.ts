/** What the page does with a case that is too large for it. */

import { button, html } from "../dom";
import type { CaseInfo } from "../engine/generated/types";
import type { Oversize } from "../engine/protocol";
import { formatBytes, formatGrid, formatNumber } from "../format";
import { CRATE_FILE, crateAddress } from "../site/crate";
import { copyButton } from "./copy";

/** The units of a wait, by their seconds, from the longest. */
const UNITS = Object.entries({ year: 31_557_600, month: 2_629_800, day: 86_400, hour: 3600, minute: 60 });
/** A run that takes one core longer than this many seconds, or needs more bytes than this, is too much for a laptop. */
const LAPTOP = { seconds: 30 * 86_400, memory: 32e9 };

export function describeSize({ info, memoryLimit }: Oversize): string {
  const { nodes, memory } = info.size;
  const grid = nodes.length > 0 ? `has ${formatGrid(nodes)} nodes and ` : "";
  const size = `It ${grid}needs about ${formatBytes(memory)} of memory.`;
  return memory > memoryLimit
    ? `This case is too large for the page, which has ${formatBytes(memoryLimit)}. ${size}`
    : `This case would be slow in the page. ${size}`;
}

/** Offers the case as a file with the way to run it, and a button to run it anyway if it fits in memory. */
export function offerDownload(oversize: Oversize, runAnyway: () => void): HTMLElement {
  const { info, text, paths, memoryLimit } = oversize;
  const stem = portableName(oversize.name);
  const name = `${stem}.toml`;
  const href = `data:application/toml;charset=utf-8,${encodeURIComponent(text)}`;
  const needed = paths.map((path) => `“${path}”`);
  const beside = needed.length > 0 ? `, with ${needed.join(" and ")} beside it` : "";
  return html(
    "div",
    { class: "offer" },
    html("p", { class: "description" }, info.description),
    html("p", {}, `${describeSize(oversize)} ${describeWait(info)}`),
    html(
      "div",
      { class: "actions" },
      html("a", { class: "primary", href, download: name }, `Download ${name}`),
      info.size.memory > memoryLimit ? "" : button({}, runAnyway, "Run it here anyway"),
    ),
    html(
      "ol",
      {},
      html("li", {}, installation()),
      html(
        "li",
        {},
        `Run the downloaded case in a terminal${beside}.`,
        copyable(`wakelab run ${/^[\w.-]+$/.test(name) ? name : `"${name}"`}`),
      ),
      html(
        "li",
        {},
        "Drop its recording, ",
        html("code", {}, `out/${stem}/replay.wakelab`),
        ", on wakelab's page. It plays there, even before the run has ended.",
      ),
    ),
  );
}

/** The estimate is good to a factor of about three, so it has one digit. */
function describeWait({ size: { seconds, memory }, kind }: CaseInfo): string {
  const [unit, length] = UNITS.find(([, length]) => seconds >= length) ?? [];
  if (!length) return "On the command line it runs for a minute or so.";
  const count = formatNumber(seconds / length, 1);
  const wait = `On the command line it runs for roughly ${count} ${unit}${count === "1" ? "" : "s"} on one core, and less on several.`;
  const needsCluster = kind === "volume" && (seconds > LAPTOP.seconds || memory > LAPTOP.memory);
  return needsCluster ? `${wait} That is work for a cluster, with a build that has the feature “mpi”.` : wait;
}

function installation(): HTMLElement {
  const href = crateAddress();
  const crate = href
    ? [html("a", { href, download: CRATE_FILE }, CRATE_FILE)]
    : [`${CRATE_FILE} from the Share dialog of the site that this page came from`];
  return html(
    "details",
    {},
    html("summary", {}, "Install the wakelab program. Building it takes 5 to 10 minutes, once."),
    `Install Rust ${CRATE.rustVersion} or later from `,
    html("a", { href: "https://rustup.rs", target: "_blank" }, "rustup.rs"),
    ". Then download ",
    ...crate,
    ", and run these commands in its folder:",
    copyable(`tar xzf ${CRATE_FILE}\ncargo install --locked --path ${CRATE.folder}`),
  );
}

/**
 * A name that a browser saves as it is, and that sh, PowerShell and cmd all take literally between double quotes.
 * It keeps its letters and spaces, and does not start like an option or a hidden file.
 */
function portableName(name: string): string {
  const kept = name.replace(/\s+/g, " ").replace(/[/\\:*?<>|~"“”„$`!%\p{Cc}\p{Cf}]/gu, "_");
  return kept.replace(/^[-–—―. ]+|[. ]+$/g, "") || "case";
}

function copyable(command: string): HTMLElement {
  const code = html("code", {}, command);
  return html("div", { class: "command" }, code, copyButton(code));
}
