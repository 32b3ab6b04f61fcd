/** What the attributes and the content of a `<wake-lab>` say. docs/embedding.md lists them. */

import { linkSource } from "../link/source";
import { presetSource, type Source, textSource, urlSource } from "../run/source";
import { LEVELS, type Options } from "../ui/options";

export const SOURCE_ATTRIBUTES = ["case", "src", "state", "set"];
export const OPTION_ATTRIBUTES = ["controls", "sliders", "plots", "layers", "speed"];

const INLINE = `:scope > script:is([type$="toml" i], [type$="json" i], [type="text/plain" i])`;

/** The case that an element asks for, with a key that changes whenever the case does. */
export function sourceOf(element: Element): { key: string; source: Source } | undefined {
  const choices = [
    [element.getAttribute("state"), linkSource],
    [element.getAttribute("src"), urlSource],
    [element.querySelector(INLINE)?.textContent.trim(), (text: string) => textSource("inline.toml", text)],
    [element.getAttribute("case"), presetSource],
  ] as const;
  const place = choices.findIndex(([value]) => value);
  const [value, make] = choices[place] ?? [];
  if (!value || !make) return undefined;
  const [source, changes] = [make(value), element.getAttribute("set") ?? ""];
  const read = async () => {
    const document = await source.read();
    return { ...document, changes: [...document.changes, ...parseChanges(changes)] };
  };
  return { key: JSON.stringify([place, value, changes]), source: { ...source, read } };
}

export function parseChanges(text: string): [string, string][] {
  const changes = text.split(/[;\n]/).filter((change) => change.trim());
  return changes.map((change) => {
    const at = change.indexOf("=");
    if (at < 0) throw new Error(`\`set\` takes PATH=VALUE, with semicolons between them, not \`${change.trim()}\`.`);
    return [change.slice(0, at).trim(), change.slice(at + 1).trim()];
  });
}

/** The options that the attributes give, and a message for each that is invalid. */
export function optionsOf(element: Element): { options: Options; faults: string[] } {
  const word = (name: string) => element.getAttribute(name)?.trim().toLowerCase() || undefined;
  const list = (name: string) =>
    element
      .getAttribute(name)
      ?.split(name === "sliders" ? "," : /[\s,]/)
      .map((item) => item.trim())
      .filter((item) => item && item !== "none");
  const [controls = "full", pace] = [word("controls"), word("speed")];
  const level = LEVELS.find((name) => name === controls);
  const speed = pace === "max" ? pace : Number(pace) > 0 ? Number(pace) : undefined;
  const faults = [
    ...(level ? [] : [`\`controls\` is one of ${LEVELS.join(", ")}, not \`${controls}\`.`]),
    ...(pace && !speed ? [`\`speed\` is a positive number or \`max\`, not \`${pace}\`.`] : []),
  ];
  const view = { layers: list("layers"), plots: list("plots"), speed } as const;
  return { options: { level: level ?? "full", sliders: list("sliders"), view }, faults };
}
