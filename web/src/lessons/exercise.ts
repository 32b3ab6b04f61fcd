import { html, setText } from "../dom";
import { formatNumber } from "../format";
import { measure } from "./measure";

/** A prediction within this fraction of the measurement agrees with it, unless the exercise says otherwise. */
const CLOSE = 0.1;

/** Reads a number, which may have a decimal comma or be a fraction. */
function parsePrediction(text: string): number {
  const [top = "", bottom = "1", ...rest] = text.replaceAll(",", ".").replaceAll("−", "-").split("/");
  return top.trim() && rest.length === 0 ? Number(top) / Number(bottom) : Number.NaN;
}

/** Sets up an exercise, which asks for a number, runs the embed to its end, and compares the two. */
export function bindExercise(section: HTMLElement, number: number): void {
  const { measure: recipe = "", symbol = "", close } = section.dataset;
  const [lab, explanation] = [section.querySelector("wake-lab"), section.querySelector("details")];
  if (!lab || !explanation) throw new Error(`Exercise ${number} lacks its embed or its explanation.`);
  const input = html("input", { inputmode: "decimal", autocomplete: "off", size: 8 });
  const verdict = html("p", { class: "verdict", role: "status" });
  const start = html("button", { class: "primary" }, "Run and measure");
  const form = html("form", {}, html("label", {}, `Your prediction: ${symbol} =`, input), start);
  lab.before(form);
  lab.after(verdict);
  let prediction: number | undefined;

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const typed = parsePrediction(input.value);
    input.setCustomValidity(Number.isFinite(typed) ? "" : "Type a number first, such as 0.25 or 1/4. A guess will do.");
    if (!input.reportValidity()) return;
    prediction = typed;
    verdict.className = "verdict";
    setText(verdict, "Running to the end…");
    lab.scrollIntoView({ block: "nearest" });
    lab.reset();
    lab.play();
  });
  input.addEventListener("input", () => input.setCustomValidity(""));

  lab.addEventListener("error", () => setText(verdict, "The run did not finish, so nothing was measured."));
  lab.addEventListener("finish", () => {
    if (prediction === undefined) return;
    const measured = measure(recipe, lab.history);
    const miss = Math.abs(prediction / measured - 1);
    const agrees = miss <= Number(close ?? CLOSE);
    const gap = miss < 0.005 ? "the same" : miss < 1 ? `${Math.round(100 * miss)}% off` : "far off";
    const advice = agrees ? "Well predicted." : "See below why, then try again.";
    verdict.className = `verdict ${agrees ? "agrees" : "differs"}`;
    setText(
      verdict,
      `The solver measured ${symbol} = ${formatNumber(measured, 3)}. Your ${formatNumber(prediction, 3)} is ${gap}. ${advice}`,
    );
    // Until now its plot would have given the answer away.
    const column = recipe.split(" ")[1] ?? "";
    if (column !== "time" && column !== "step") lab.setAttribute("plots", column);
    explanation.open = true;
  });
}
