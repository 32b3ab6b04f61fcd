// These tests need no browser and run no flow.
import { expect, test } from "@playwright/test";
import { readAnswer } from "../../web/src/lessons/answer";
import { hintFor, relativeError } from "../../web/src/lessons/marking";
import { measure } from "../../web/src/lessons/measure";
import { LESSONS } from "./support/exercises";

const { PI, LN2, SQRT2 } = Math;
const rounded = (value: number, digits: number) => Number(value.toPrecision(digits));

for (const { name, exercises } of LESSONS) {
  test(`in the lesson on ${name}, every mistake is three bands from the answer and finds its own hint`, () => {
    expect(exercises.length).toBeGreaterThan(1);
    for (const { formula, answer, close, tolerance, explanation, mistakes } of exercises) {
      expect(explanation).toContain(Number(formula) ? formula : String(rounded(answer, 3)));
      expect(tolerance, formula).toBeLessThanOrEqual(close);
      expect(relativeError(rounded(answer, 2), answer), `${formula} to two digits`).toBeLessThan(close);
      expect(mistakes.length, formula).toBeGreaterThan(0);
      for (const { typed, value, hint } of mistakes) {
        const distance = value / answer > 0 ? Math.abs(Math.log(value / answer)) : Infinity;
        expect.soft(distance, `${typed} against ${formula}`).toBeGreaterThan(3 * close);
        expect.soft(hintFor(rounded(value, 3), mistakes, close), `the hint for ${typed}`).toBe(hint);
      }
    }
  });
}

test("an answer is read as a student writes it", () => {
  const readings: [number, ...string[]][] = [
    [0.25, "0.25", "0,25", ".25", " +0.25 ", "1/4", "1 ÷ 4", "1:4", "25%", "25 per cent", "2^-2", "2**-2", "2⁻²"],
    [0.25, "= 0.25", "0.25 =", "v = 0.25", "L/h ≈ 1/4 = 0.25", "~0.25", "1/4 × 100%", "1 - 1/2 - 1/4", "1/2/2"],
    [0.25, "0.25 m/s", "0.25m", "0.25 s", "0.25/s", "0.25 1/s", "0.25 s⁻¹", "0.25 m s^-1", "1/4 steps", "0.25h"],
    [2 / PI ** 2, "2/pi^2", "2/π²", "2/(PI*Pi)", "2/\\pi^{2}", "2π^-2", "2/(pi pi)"],
    [0.03, "3e-2", "3E−2", "3×10^-2", "3 x 10^(-2)", "3x10⁻²", "3·10^−2", "0,3e-1"],
    [SQRT2, "sqrt(2)", "√2", "sqrt 2", "2^0.5", "2^(1/2)", "\\sqrt{2}", "exp(ln(2)/2)", "e^(ln2/2)"],
    [1 / (2 * PI * 0.6), "1/(2π×0.6)", "1/2pi/0.6", "1/(2 pi 0.6)", "1/2π(0,6)", "1/[2*pi*.6]"],
    [LN2 / 0.445, "ln2/0.445", "ln 2 / 0.445", "log10(2)/log10(e)/0.445"],
    [-4, "-2^2", "−4", "–2²", "2*-2", "-log2(16)"],
    [512, "2^3^2"],
  ];
  for (const [value, ...texts] of readings)
    for (const text of texts) expect.soft(readAnswer(text).value, text).toBeCloseTo(value, 12);
  expect(readAnswer("1/2pi*3").formula).toBe("1 / (2 × π) × 3");
});

test("a per cent sign scales a number, unless the quantity is in per cent itself", () => {
  expect(readAnswer("0.1%").value).toBe(0.001);
  for (const text of ["0.1", "0.1%", "0,1 %", "1.6%/16", "1.6/16%"]) expect(readAnswer(text, true).value).toBe(0.1);
});

test("an answer that cannot be read is refused with the reason", () => {
  for (const [text, reason] of Object.entries({
    " = ": "Type a number",
    "2/": "A number is missing after “/”",
    "(1+2": "A closing bracket is missing",
    "1+2)": "“)” cannot be read after “2”",
    "1 1/2": "missing between 1 and 1",
    "1.2.3": "missing between 1.2 and .3",
    "1/0": "has no finite value",
    "sqrt(-1)": "has no finite value",
    "log(2)": "Write ln or log10",
    "25 cm/s": "“cm” is not known",
    "1/(2πr)": "“r” is not known",
    "0x": "A number is missing",
    constructor: "“constructor” is not known",
  }))
    expect.soft(() => readAnswer(text), text).toThrow(reason);
});

test("a measure interpolates between rows, and refuses what the run does not have", () => {
  const history = { time: [0, 1, 2], y: [4, 2, -2] };
  expect(["fall y 0.5 2", "crossing y 1 0", "gain y"].map((recipe) => measure(recipe, history))).toEqual([
    5 / 1.5,
    1.25,
    -150,
  ]);
  for (const recipe of ["fall y 0 3", "crossing y 5 0", "last z"])
    expect(() => measure(recipe, history)).toThrow(recipe);
});
