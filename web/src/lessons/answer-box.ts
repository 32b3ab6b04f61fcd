import { button, html, setText } from "../dom";
import { messageOf } from "../engine/protocol";
import { formatNumber } from "../format";
import { readAnswer } from "./answer";

const HELP = "A formula will do, such as 1/(2pi) or 3×10^-2.";

/** The box for a prediction, which shows how it reads its text. It is no `<form>`, which a sandbox may forbid. */
export class AnswerBox {
  readonly element: HTMLElement;
  readonly button: HTMLButtonElement;
  readonly #input: HTMLInputElement;
  readonly #reading: HTMLElement;
  readonly #isPerCent: boolean;

  constructor(id: string, symbol: string, isPerCent: boolean, submit: () => void) {
    this.#isPerCent = isPerCent;
    this.#reading = html("p", { class: "reading", id, "aria-live": "polite" }, HELP);
    this.#input = html("input", {
      autocomplete: "off",
      autocapitalize: "off",
      spellcheck: "false",
      enterkeyhint: "go",
      maxlength: 200,
      "aria-describedby": id,
    });
    this.button = button({ class: "primary" }, submit);
    const unit = isPerCent && !symbol.includes("%") ? " in %" : "";
    const label = html("label", {}, `Your prediction: ${symbol}${unit} =`, this.#input);
    this.element = html("div", { class: "answer" }, label, this.button, this.#reading);
    this.#input.addEventListener("input", () => {
      this.read();
      // A formula that is half typed is not an error yet.
      this.#input.ariaInvalid = null;
      if (this.isEmpty) setText(this.#reading, HELP);
    });
    this.#input.addEventListener("keydown", ({ key, isComposing }) => key === "Enter" && !isComposing && submit());
  }

  get isEmpty(): boolean {
    return this.#input.value.trim() === "";
  }

  /** The number that is in the box now. If there is none, the box says why. */
  read(): number | undefined {
    try {
      const { value, formula } = readAnswer(this.#input.value, this.#isPerCent);
      const isPlain = Number(formula.replaceAll("−", "-")) === value;
      setText(this.#reading, `Read as ${isPlain ? "" : `${formula} = `}${this.format(value, isPlain ? 15 : 4)}`);
      return value;
    } catch (error) {
      this.#input.ariaInvalid = "true";
      setText(this.#reading, messageOf(error));
      return undefined;
    }
  }

  /** Writes a value of the quantity that the box asks for. */
  format(value: number, digits = 3): string {
    return formatNumber(value, digits) + (this.#isPerCent ? "%" : "");
  }
}
