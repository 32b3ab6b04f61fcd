/** Small cases, written out so that the tests do not change with the presets. */

interface Choices {
  title?: string;
  /** Top-level keys. */
  top?: string;
  method?: "vic" | "particles";
  spacing?: number;
  /** The keys of `[time]`. */
  time?: string;
  /** More tables. */
  tables?: string;
}

function caseOf(sources: string, choices: Choices): string {
  const { title = "Test flow", top = "", method = "vic", spacing = 0.05, time = "end = 1000.0", tables = "" } = choices;
  return `format = 1
title = ${JSON.stringify(title)}
dimensions = 2
${top}
${sources}
[solver]
method = "${method}"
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

/** Two filaments with Crow's wave, the one at y = 0.5 positive. They touch at about t = 9. */
export function crowCase(secondAt = -0.5): string {
  const filament = (y: number, circulation: number) => `[[vorticity]]
kind = "vortex"
position = [${y}, 0.0]
circulation = ${circulation}
core = { profile = "gaussian", radius = 0.05 }
perturbation = { wavelength = 8.5, amplitude = 0.1, angle = ${y > 0 ? 47.5 : 132.5} }`;
  return `format = 1
title = "Test filaments"
dimensions = 3
domain.x = { min = 0.0, max = 8.5, periodic = true }
${filament(0.5, 1)}
${filament(secondAt, -1)}
[solver]
method = "filaments"
nodes = 32
[time]
end = 30.0
stop_distance = 0.3`;
}

/** A fat ring on a coarse grid, which travels along x for 8 steps. Its peak vorticity is near 2. */
export function ringCase({ method = "vic", spacing = 0.2, top = "", tables = "" }: Choices = {}): string {
  return `format = 1
title = "Test ring"
dimensions = 3
viscosity = 0.01
${top}
[[vorticity]]
kind = "ring"
center = [0.0, 0.0, 0.0]
axis = [1.0, 0.0, 0.0]
radius = 1.2
circulation = 1.0
core = { profile = "gaussian", radius = 0.4 }
[solver]
method = "${method}"
spacing = ${spacing}
precision = "f32"
[time]
end = 2.0
step = 0.25
[output]
every = 2.0
${tables}`;
}

/** One wavy positive vortex on a coarse grid that is periodic along x. */
export function wakeCase(): string {
  return `format = 1
title = "Test wake"
dimensions = 3
viscosity = 0.01
domain.x = { min = 0.0, max = 3.2, periodic = true }
[[vorticity]]
kind = "vortex"
position = [0.0, 0.0]
circulation = 1.0
core = { profile = "gaussian", radius = 0.4 }
perturbation = { wavelength = 3.2, amplitude = 0.1, angle = 0 }
[solver]
method = "vic"
spacing = 0.2
[time]
end = 1.0`;
}

/** A coarse channel over a step, behind which the flow has separated by the end. */
export function stepCase(): string {
  return `format = 1
title = "Test step"
viscosity = 0.02
inflow = { profile = "parabolic", mean_speed = 1.0 }
[domain]
x = { min = -2.0, max = 6.0, low = "inflow", high = "outflow" }
y = { min = 0.0, max = 2.0, low = "wall", high = "wall" }
[[bodies]]
shape = "rectangle"
min = [-2.0, 0.0]
max = [0.0, 1.0]
[solver]
spacing = 0.1
[time]
end = 4.0
[output]
every = 1.0
profiles = [-1.0, 1.0, 4.0]
average_from = 1.0
[view]
layers = ["vorticity", "profiles", "shear"]`;
}
