/** Compares a prediction with the right answer, and with the answers that likely mistakes give. */

export interface Mistake<Hint> {
  value: number;
  hint: Hint;
}

/** How far `value` is from `target`, as a fraction of the target. */
export function relativeError(value: number, target: number): number {
  return value === target ? 0 : Math.abs(value / target - 1);
}

/** The hint of the mistake that is nearest to the prediction, if that is within the relative error `close`. */
export function hintFor<Hint>(prediction: number, mistakes: Mistake<Hint>[], close: number): Hint | undefined {
  const error = ({ value }: Mistake<Hint>) => relativeError(prediction, value);
  return mistakes.toSorted((a, b) => error(a) - error(b)).find((mistake) => error(mistake) <= close)?.hint;
}
