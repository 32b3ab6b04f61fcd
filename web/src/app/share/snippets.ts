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

/** A browser shows the `fallback` markup for as long as the element is not defined. */
export function elementTag(attributes: Attributes, fallback: string): string {
  const written = Object.entries(attributes).map(([name, value]) => (value ? `${name}="${escaped(value)}"` : name));
  return `<wake-lab ${written.join(" ")}>${fallback}</wake-lab>`;
}

/** It has the classic script, since a module loads from another origin only if its server sends CORS headers. */
export function elementSnippet(home: URL, attributes: Attributes): string {
  const script = `<script src="${escaped(new URL("wakelab.classic.js", home).href)}" charset="utf-8"></script>`;
  const fallback = `This simulation needs a script from ${escaped(home.host)}, which this page has removed, blocked or failed to load.`;
  return `${script}\n${elementTag(attributes, `\n  <p>${fallback}</p>\n`)}`;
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
