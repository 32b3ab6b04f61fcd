import { fromBase64 } from "../base64";
import { MissingFile, type Source } from "../run/source";
import { decodeState } from "./codec";

/** The case in a link's state. Whatever paths it names, its files come from the link alone. */
export function linkSource(text: string): Source {
  let files = new Map<string, string>();
  return {
    label: "the link",
    async read() {
      const state = await decodeState(text);
      files = new Map(state.files);
      const origin = { name: `${state.name}.toml`, content: new Blob([state.case]) };
      return { origin, scripted: state.additions, view: state.view, isFromLink: true };
    },
    async resolve(path) {
      const content = files.get(path);
      if (content === undefined) throw new MissingFile(path, "A link can use only the files that it holds.");
      try {
        return new Blob([fromBase64(content)]);
      } catch {
        throw new Error(`The file “${path}” in the link is damaged.`);
      }
    },
  };
}
