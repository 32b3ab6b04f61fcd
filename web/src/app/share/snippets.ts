/** What a teacher pastes. Users' text gets into them only through `escaped` or as JSON. */

import { addressWith } from "../../link/address";
import type { Level } from "../../ui/options";

export type Attributes = Record<string, string>;

const HEIGHTS: Record<Level, number> = { full: 680, basic: 580, minimal: 500, none: 420 };

export function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function frameSnippet(home: URL, parameters: Attributes, title: string, level: Level): string {
  const address = addressWith(new URL("embed.html", home), parameters);
  const source = escaped(address).replaceAll("&#38;", "&amp;");
  const looks = `width="100%" height="${HEIGHTS[level]}" style="border: 0" loading="lazy" allow="cross-origin-isolated"`;
  return `<iframe title="${escaped(title)}" ${looks} src="${source}"></iframe>`;
}

export function elementTag(attributes: Attributes): string {
  const written = Object.entries(attributes).map(([name, value]) => (value ? `${name}="${escaped(value)}"` : name));
  return `<wake-lab ${written.join(" ")}></wake-lab>`;
}

export function elementSnippet(home: URL, attributes: Attributes): string {
  return `<script type="module" src="${escaped(new URL("wakelab.js", home).href)}"></script>\n${elementTag(attributes)}`;
}

/** `files` are the paths that the case names. */
export function packageSnippet(home: URL, options: object, files: string[]): string {
  const wanted =
    files.length > 0
      ? [`// Add \`files\`, with the contents of ${JSON.stringify(files).replace(/[^ -~]/g, "?")}.`]
      : [];
  return [
    `// npm install ${new URL("downloads/wakelab.tgz", home)}`,
    `import { Simulation } from "wakelab";`,
    "",
    ...wanted,
    `const simulation = await Simulation.create(${JSON.stringify(options).replaceAll("<", "\\u003c")});`,
    "simulation.run();",
    "console.log(simulation.diagnostics());",
  ].join("\n");
}
