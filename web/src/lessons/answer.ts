/**
 * Reads a number as a student writes it. That is not the grammar of a case's formulas: a product needs no sign and then
 * binds tighter than a division, as in 1/2π, and a comma is a decimal point.
 */

/** A value, and a formula for it that can be read in only one way. */
export interface Reading {
  value: number;
  formula: string;
}

const FUNCTIONS = new Map([
  ["sqrt", Math.sqrt],
  ["exp", Math.exp],
  ["ln", Math.log],
  ["log10", Math.log10],
  ["log2", Math.log2],
]);
const CONSTANTS = new Map([
  ["π", Math.PI],
  ["e", Math.E],
]);
const OPERATORS = {
  "+": (a: number, b: number) => a + b,
  "−": (a: number, b: number) => a - b,
  "×": (a: number, b: number) => a * b,
  "/": (a: number, b: number) => a / b,
};

const SUPERSCRIPTS = /[⁺⁻]?[⁰¹²³⁴-⁹]+/g;
const SPELLINGS: [RegExp, string][] = [
  [/\*\*/g, "^"],
  [/[*·⋅∗]|\\cdot|\\times|(?<![a-z])x(?![a-z])/g, "×"],
  [/[-–]/g, "−"],
  [/[÷:]/g, "/"],
  [/[[{]/g, "("],
  [/[\]}]/g, ")"],
  [/,/g, "."],
  [/√|\\sqrt/g, " sqrt "],
  [/\\?pi(?![a-z])/g, "π"],
];
const PER_CENT = /%|per ?cent/g;
/** Numbers in the lessons carry no units, so only a unit that cannot scale the number is dropped. */
const UNIT = /(?<![a-z])((m|rad)?\/s|m ?s\^?−1|s\^?−1|[msh]|sec(onds?)?|steps|step heights|units?)$|\s1\/s$/;
const TOKEN = /(\d+\.?\d*|\.\d+)(e[+−]?\d+)?|log(10|2)|\p{Script=Latin}+|\S/gu;
const NUMBER = /^\.?\d/;

/**
 * Throws an error that tells the student what to change. If the quantity `isPerCent`, both "0.1" and "0.1%" give 0.1.
 * Otherwise "0.1%" gives 0.001.
 */
export function readAnswer(typed: string, isPerCent = false): Reading {
  // Of "v = 1/4 = 0.25", the last part counts.
  const text = typed.split(/[=≈~]/).findLast((part) => part.trim()) ?? "";
  const raised = text.toLowerCase().replace(SUPERSCRIPTS, (power) => `^${power.normalize("NFKC")} `);
  const plain = SPELLINGS.reduce((result, [from, to]) => result.replace(from, to), raised);
  const bare = plain.replace(PER_CENT, " ");
  const tokens = bare.trim().replace(UNIT, "").match(TOKEN);
  if (!tokens) throw new Error("Type a number or a formula, such as 0.25 or 1/(2pi). A guess will do.");
  const { value, formula } = new Parser(tokens).all();
  if (!Number.isFinite(value)) throw new Error(`${formula} has no finite value.`);
  if (bare === plain || isPerCent) return { value, formula };
  return { value: value / 100, formula: `${tokens.length > 1 ? `(${formula})` : formula}%` };
}

/** Recursive descent, with one method for each level of precedence. */
class Parser {
  readonly #tokens: string[];
  #at = 0;

  constructor(tokens: string[]) {
    this.#tokens = tokens;
  }

  all(): Reading {
    const reading = this.#sum();
    if (this.#next !== "") throw this.#unexpected();
    return reading;
  }

  get #next(): string {
    return this.#tokens[this.#at] ?? "";
  }

  #take<T extends string>(...wanted: T[]): T | undefined {
    const token = wanted.find((each) => each === this.#next);
    if (token) this.#at++;
    return token;
  }

  #sum(): Reading {
    return this.#chain(["+", "−"], () => this.#chain(["×", "/"], () => this.#signed(() => this.#juxtaposed())));
  }

  #chain(signs: (keyof typeof OPERATORS)[], operand: () => Reading): Reading {
    let left = operand();
    for (let sign = this.#take(...signs); sign; sign = this.#take(...signs)) {
      const right = operand();
      left = { value: OPERATORS[sign](left.value, right.value), formula: `${left.formula} ${sign} ${right.formula}` };
    }
    return left;
  }

  #signed(operand: () => Reading): Reading {
    const sign = this.#take("+", "−");
    const { value, formula } = operand();
    return sign === "−" ? { value: -value, formula: `−${formula}` } : { value, formula };
  }

  #juxtaposed(): Reading {
    const isAfterNumber = () => NUMBER.test(this.#tokens[this.#at - 1] ?? "");
    const first = this.#power();
    const factors = [first];
    // Two numbers in a row, as in "1 1/2" or "1.2.3", are no product.
    while (NUMBER.test(this.#next) ? !isAfterNumber() : /^[(\p{L}]/u.test(this.#next)) factors.push(this.#power());
    if (factors.length === 1) return first;
    const value = factors.reduce((product, factor) => product * factor.value, 1);
    return { value, formula: `(${factors.map(({ formula }) => formula).join(" × ")})` };
  }

  #power(): Reading {
    const base = this.#atom();
    if (!this.#take("^")) return base;
    const exponent = this.#signed(() => this.#power());
    return { value: base.value ** exponent.value, formula: `${base.formula}^${exponent.formula}` };
  }

  #atom(): Reading {
    const token = this.#next;
    if (this.#take("(")) {
      const { value, formula } = this.#sum();
      if (!this.#take(")")) throw this.#next ? this.#unexpected() : new Error("A closing bracket is missing.");
      return { value, formula: bracketed(formula) };
    }
    const apply = FUNCTIONS.get(token);
    const value = NUMBER.test(token) ? Number(token.replace("−", "-")) : CONSTANTS.get(token);
    if (apply) {
      this.#at++;
      const argument = this.#atom();
      return { value: apply(argument.value), formula: token + bracketed(argument.formula) };
    }
    if (value === undefined) throw this.#unexpected();
    this.#at++;
    return { value, formula: token };
  }

  #unexpected(): Error {
    const [token, before] = [this.#next, this.#tokens[this.#at - 1]];
    if (token === "") return new Error(`A number is missing after “${before}”.`);
    if (token === "log") return new Error("“log” has two meanings. Write ln or log10.");
    if (/\p{L}/u.test(token))
      return new Error(`“${token}” is not known here. Leave out units. You may use pi, e, sqrt, exp and ln.`);
    if (NUMBER.test(token)) return new Error(`A sign such as × is missing between ${before} and ${token}.`);
    return new Error(`“${token}” cannot be read ${before ? `after “${before}”` : "at the start"}.`);
  }
}

/** Adds brackets, unless one pair of them already holds everything. */
function bracketed(formula: string): string {
  return /^\([^()]*\)$/.test(formula) ? formula : `(${formula})`;
}
