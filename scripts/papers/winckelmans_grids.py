"""Winckelmans 2005 sections 6 and 7: 3-D wakes in open space and over a ground, by vortex-in-cell."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import drawing
import numpy as np
import tables
from report import Drawing, Figure, Finding, close, describe_cost, percent
from runs import Run, Runner, Settings
from tables import Array, Table


@dataclass(frozen=True)
class Wake:
    """A preset, the values of τ at which the paper draws it, and the sizes that the paper gives."""

    preset: str
    t0: float
    times: Sequence[float]
    grids: str
    particles: str
    modes: Sequence[int]
    changes: Settings = field(default_factory=dict)

    def compute(self, runner: Runner, data: Path) -> Run:
        output = {"output.fields_every": f"{round(self.times[-1] / 20, 2)} * t0", "output.modes": list(self.modes)}
        stops = [time and f"{time} * t0" for time in self.times]
        run = runner.run_with_stops("wake", self.preset, {**output, **self.changes}, stops)
        columns = ["elements", "energy", "mean_flow_energy", "enstrophy", *(f"energy_mode{n}" for n in self.modes)]
        tables.write(data / "history.csv", run.diagnostics(*columns))
        tables.write(data / "cost.csv", run.cost())
        tables.write(data / "grids.csv", dict(zip("xyz", np.transpose(run.grids()))))
        for stop in range(len(stops)):
            run.keep_picture(f"stop-{stop}.png", data / f"stop-{stop}.png")
        runner.publish_recording(run, self.preset)
        return run

    def history(self, data: Path) -> Table:
        """The diagnostics against τ, with each energy relative to the initial one."""
        history = tables.read(data / "history.csv")
        energies = {name: values / history["energy"][0] for name, values in history.items() if "energy" in name}
        return history | energies | {"time": history["time"] / self.t0}

    def draw(self, data: Path, titles: tuple[str, str], findings: list[Finding]) -> Drawing:
        history, grids = self.history(data), np.column_stack(list(tables.read(data / "grids.csv").values()))
        figure, (modes, decay) = drawing.panels(1, 2)
        modes.semilogy(history["time"], history["mean_flow_energy"], color=drawing.INK, label="mode 0")
        for mode in self.modes:
            modes.semilogy(history["time"], history[f"energy_mode{mode}"], label=f"mode {mode}")
        modes.set_ylim(bottom=1e-14)
        drawing.label(modes, titles[0], "τ", "energy of the mode, over E₀")
        decay.plot(history["time"], history["energy"], label="3-D flow")
        decay.plot(history["time"], history["mean_flow_energy"], label="flow averaged along x")
        drawing.label(decay, titles[1], "τ", "energy, over E₀")
        left = " and ".join(percent(history[name][-1]) for name in ("energy", "mean_flow_energy"))
        counts = history["elements"] / 1e6
        sizes = [
            Finding("Energy that is left at the end, in all and in the averaged flow", "", left),
            Finding("Grid", self.grids, " to ".join(" × ".join(f"{n:.0f}" for n in grid) for grid in grids)),
            Finding("Particles, in millions", self.particles, f"{counts[0]:.2f} to {counts[-1]:.2f}"),
            Finding("Cost", "", describe_cost(tables.read(data / "cost.csv"))),
        ]
        pictures: dict[str, Any] = {
            self.preset: drawing.surfaces(data, self.times, "τ"),
            f"{self.preset}-energy": figure,
        }
        return Drawing(pictures, findings + sizes)


SHORT = Wake("winckelmans-9", 15.169, [0, 0.61, 0.79, 1.05], "64 × 127 × 65 to 64 × 305 × 178", "0.36 to 1.8", [1, 2])
LONG = Wake(
    "winckelmans-13",
    15.169,
    [0, 0.52, 1.06, 1.16, 1.58],
    "720 × 128 × 64 to 720 × 310 × 312",
    "3.3 to 18",
    [1, 9, 11],
    {"parameters.nodes": 360},
)
MERGER = Wake(
    "winckelmans-14", 3.297, [0.3, 0.61, 0.91, 1.21], "100 × 173 × 73 to 100 × 181 × 181", "0.75 to 1.1", range(1, 7)
)
GROUND = Wake(
    "winckelmans-15", 2 * np.pi, [0, 1.6, 3.2, 4], "64 × 340 × 92 to 64 × 390 × 130", "0.20 to 1.6", range(1, 5)
)

# Until then the wave is changing from its initial shape into the growing mode.
LINEAR_FROM = 0.15


def orbit(times: Array, y: Array, z: Array) -> float:
    """The τ at which the line between two vortices has turned once."""
    angles = np.unwrap(np.arctan2(z, y))
    return float(np.interp(2 * np.pi, np.abs(angles - angles[0]), times) / SHORT.t0)


def plane_orbit(runner: Runner) -> float:
    """The orbit of the straight vortices, in 2-D with half the spacing and no subgrid model."""
    vortices = [
        f"{{kind='vortex', position=[{side * y}, 0], circulation={side * strength}, core={{profile='algebraic', radius={radius}}}}}"
        for y, strength, radius in ((0.5, 1, 0.075), (0.15, -0.3, 0.05))
        for side in (1, -1)
    ]
    flow = {"dimensions": 2, "domain": "{}", "vorticity": f"[{', '.join(vortices)}]", "turbulence.rate": 0}
    solver = {"solver.spacing": "length / 128", "solver.cutoff": 1e-5, "time": "{end='0.7 * t0', strain_limit=0.3}"}
    output = {"view": "{}", "output.png": "false", "tracers": "[{kind='points', points=[[0.5, 0], [0.15, 0]]}]"}
    run = runner.run("plane", SHORT.preset, {**flow, **solver, **output})
    y, z, _ = np.diff(run.tracers(), axis=1)[:, 0].T
    return orbit(run.diagnostics()["time"], y, z)


def compute_short(runner: Runner, data: Path) -> None:
    run = SHORT.compute(runner, data)
    tables.write(data / "wave.csv", run.diagnostics("vortex2_mode1"))
    times, y, z, other_y, other_z = run.diagnostics("vortex0_y", "vortex0_z", "vortex2_y", "vortex2_z").values()
    theory = json.loads(runner.command("stability", "four-vortex-orbit", {}, "--wavelength", 0.983, "--json"))
    rate = next(mode["growth_rate"] for mode in theory["modes"] if mode["symmetry"] == "symmetric")
    floquet = {"floquet_rate": rate * SHORT.t0, "floquet_orbit": theory["period"] / SHORT.t0}
    orbits = {"orbit": orbit(times, other_y - y, other_z - z), "plane_orbit": plane_orbit(runner)}
    tables.write(data / "floquet.csv", tables.from_rows([floquet | orbits]))


def short_growth_rate(data: Path) -> float:
    """The growth rate of the wave on a weak vortex, over one orbit."""
    wave, period = tables.read(data / "wave.csv"), tables.read(data / "floquet.csv")["orbit"][0]
    wave["time"] = wave["time"] / SHORT.t0
    return tables.growth_rate(wave, "vortex2_mode1", LINEAR_FROM, LINEAR_FROM + period)


def draw_short(data: Path) -> Drawing:
    known, rate = tables.read(data / "floquet.csv"), short_growth_rate(data)
    floquet_rate, floquet_orbit, period, plane_period = (column[0] for column in known.values())
    findings = [
        close("Growth rate of the wave on a weak vortex, σt₀", "Floquet theory", rate, floquet_rate, 0.1),
        close(
            "The τ of one orbit",
            f"2-D, half the spacing; the theory has {floquet_orbit:.3f}",
            period,
            plane_period,
            0.02,
        ),
        close(
            "Growth in one orbit, as a power of e", "Floquet theory", rate * period, floquet_rate * floquet_orbit, 0.1
        ),
    ]
    return SHORT.draw(data, ("Figure 10", "Figure 11"), findings)


def strongest_wave(wake: Wake, data: Path) -> Finding:
    history = wake.history(data)
    mode = max(wake.modes, key=lambda mode: history[f"energy_mode{mode}"].max())
    energy = history[f"energy_mode{mode}"]
    ours = f"Mode {mode}, with {percent(energy.max())} of E₀ at τ = {history['time'][energy.argmax()]:.2f}"
    return Finding("The strongest of these waves", "", ours)


def draw_long(data: Path) -> Drawing:
    rate = tables.growth_rate(LONG.history(data), "energy_mode11", LINEAR_FROM, LONG.times[1]) / 2
    finer = short_growth_rate(data.parent / SHORT.preset)
    growth = close("Growth rate of mode 11, σt₀", "figure 9's run, at half the spacing", rate, finer, 0.1)
    return LONG.draw(data, ("", "Figure 12"), [growth, strongest_wave(LONG, data)])


def compute_ground(runner: Runner, data: Path) -> None:
    GROUND.compute(runner, data)
    # This preset is the same pair in a plane, once it has the paper's cores and Reynolds number.
    vortices = [
        f"{{kind='vortex', position=[{side / 2}, 1], circulation={side}, core={{profile='algebraic', radius=0.05}}}}"
        for side in (1, -1)
    ]
    flow = {"viscosity": 1 / 5000, "vorticity": f"[{', '.join(vortices)}]", "time": f"{{end={4 * GROUND.t0}}}"}
    solver = {"solver": "{spacing='1 / 128', precision='f32', cutoff=1e-4}", "output": "{vtk=false, png=false}"}
    tables.write(data / "plane.csv", runner.run("plane", "ground-rebound", flow | solver).diagnostics("energy"))


def draw_ground(data: Path) -> Drawing:
    history, plane = GROUND.history(data), tables.read(data / "plane.csv")["energy"]
    rates = [tables.growth_rate(history, f"energy_mode{mode}", 2.5, 4) / 2 for mode in GROUND.modes]
    left, reference = history["mean_flow_energy"][-1], plane[-1] / plane[0]
    findings = [
        Finding(
            "Growth rates of modes 1 to 4 from τ = 2.5, σt₀",
            "Short waves grow",
            ", ".join(f"{rate:.1f}" for rate in rates),
        ),
        strongest_wave(GROUND, data),
        close("Fraction of the energy that the averaged flow keeps", "2-D, half the spacing", left, reference, 0.02),
    ]
    return GROUND.draw(data, ("", ""), findings)


FIGURES = [
    Figure(SHORT.preset, compute_short, draw_short),
    Figure(LONG.preset, LONG.compute, draw_long),
    Figure(MERGER.preset, MERGER.compute, lambda data: MERGER.draw(data, ("", ""), [strongest_wave(MERGER, data)])),
    Figure(GROUND.preset, compute_ground, draw_ground),
]
