import { readdirSync, readFileSync } from "node:fs";
import { readAnswer } from "../../../web/src/lessons/answer";
import { isPerCent } from "../../../web/src/lessons/measure";

const FOLDER = new URL("../../../web/lessons/", import.meta.url);

function readExercise(text: string) {
  const attribute = (name: string) => new RegExp(`data-${name}="(.*?)"`).exec(text)?.[1];
  const [recipe, formula, close] = [attribute("measure") ?? "", attribute("answer") ?? "", attribute("close") ?? 0.1];
  const read = (typed: string) => readAnswer(typed, isPerCent(recipe)).value;
  const items = /class="mistakes">(.*?)<\/div>/s.exec(text)?.[1]?.split(/^- /m).slice(1) ?? [];
  return {
    recipe,
    formula,
    answer: read(formula),
    close: Number(close),
    tolerance: Number(attribute("tolerance") ?? close),
    explanation: /<details>.*/s.exec(text)?.[0] ?? "",
    /** The `hint` of each is its place in the list. */
    mistakes: items.flatMap((item, hint) =>
      [...item.matchAll(/`(.*?)`/g)].map(([, typed = ""]) => ({ typed, value: read(typed), hint })),
    ),
  };
}

/** The lessons, with their exercises as the Markdown states them. */
export const LESSONS = readdirSync(FOLDER).map((file) => {
  const sections = readFileSync(new URL(file, FOLDER), "utf8").match(/<section class="exercise".*?<\/section>/gs);
  return { name: file.replace(/^\d+-|\.md$/g, ""), exercises: sections?.map(readExercise) ?? [] };
});
