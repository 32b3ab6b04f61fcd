/** Small cases, written out so that the tests do not change with the presets. */

interface Choices {
  title?: string;
  /** Top-level keys. */
  top?: string;
  spacing?: number;
  /** The keys of `[time]`. */
  time?: string;
  /** More tables. */
  tables?: string;
}

function caseOf(sources: string, choices: Choices): string {
  const { title = "Test flow", top = "", spacing = 0.05, time = "end = 1000.0", tables = "" } = choices;
  return `format = 1
title = ${JSON.stringify(title)}
dimensions = 2
${top}
${sources}
[solver]
method = "vic"
spacing = ${spacing}
precision = "f64"
[time]
${time}
${tables}`;
}

function vortex(x: number, circulation: number): string {
  return `[[vorticity]]
kind = "vortex"
position = [${x}, 0.0]
circulation = ${circulation}
core = { profile = "gaussian", radius = 0.2 }
`;
}

/** A sinking pair, clockwise on the left. Unless told otherwise it outlasts any test. */
export function pairCase(choices: Choices = {}): string {
  return caseOf(vortex(-0.5, -1) + vortex(0.5, 1), choices);
}

/** A run of exactly `count` steps of 1/16, none cut short by an output time. */
export function fixedSteps(count: number): Choices {
  return { time: `end = ${count / 16}\nstep = 0.0625`, tables: `[output]\nevery = ${count / 16}` };
}

export function measuredCase(path: string): string {
  return caseOf(`[[vorticity]]\nkind = "measured"\npath = "${path}"`, { title: "Measured flow" });
}

/** An x y u v table of an anticlockwise Lamb-Oseen vortex. */
export function survey(): string {
  const coordinates = Array.from({ length: 40 }, (_, index) => (index - 19.5) / 20);
  const rows = coordinates.flatMap((y) =>
    coordinates.map((x) => {
      const rate = (1 - Math.exp(-(x * x + y * y) / 0.09)) / (2 * Math.PI * (x * x + y * y));
      return `${x} ${y} ${-rate * y} ${rate * x}\n`;
    }),
  );
  return `# x y u v\n${rows.join("")}`;
}
