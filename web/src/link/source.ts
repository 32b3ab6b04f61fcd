import { fromBase64 } from "../base64";
import { type Addition, newDocument, textOrigin } from "../document";
import { MissingFile, type Source } from "../run/source";
import { decodeState } from "./codec";

/** The document in a link's state. Whatever paths its case names, the files come from the link alone. */
export function linkSource(text: string): Source {
  let files = new Map<string, string>();
  return {
    label: "the link",
    async read() {
      const state = await decodeState(text);
      const { name, additions = [], view = {}, time } = state;
      files = new Map(state.files);
      const changes = additions.filter(({ vortices }) => vortices.length > 0).map(asChange);
      return newDocument(textOrigin(`${name}.toml`, state.case), { changes, view, time, isFromLink: true });
    },
    async resolve(path) {
      const content = files.get(path);
      if (content === undefined) throw new MissingFile(path, "A link can use only the files that it holds.");
      try {
        return fromBase64(content);
      } catch {
        throw new Error(`The file “${path}” in the link is damaged.`);
      }
    },
  };
}

/** The change that puts an addition of format 1 into the case. */
function asChange({ time, vortices }: Addition, index: number): [string, string] {
  // An exponent keeps a large whole number from being read as an integer.
  const numbers = vortices.map((value) => value.toExponential());
  const rows = numbers.flatMap((_, at) => (at % 4 === 0 ? [`[${numbers.slice(at, at + 4)}]`] : []));
  return [`additions.${index}`, `{ time = ${time.toExponential()}, vortices = [${rows}] }`];
}
