"""Margerit 2002: wakes of filaments, from small waves to their collision."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import drawing
import numpy as np
import shapes
import tables
from report import Drawing, Figure, Finding, close, percent
from runs import NO_FIELDS, Runner, Settings

M1: Settings = {**NO_FIELDS, **shapes.WITH_HISTORY, "solver.equation": "m1"}
# The paper's runs last for the steps of its table I.
STEP = 0.0019


def keep_shapes(runner: Runner, data: Path, cases: Mapping[str, Settings]) -> None:
    def keep(runner: Runner, preset: str) -> None:
        run = runner.run(preset, preset, {**M1, **cases[preset]})
        tables.write(data / f"{preset}.csv", shapes.of_run(run, [0, 0.7]), 5)
        tables.write(data / f"{preset}-amplitude.csv", run.diagnostics("filament0_amplitude", "min_distance"))

    runner.each(keep, cases)


def draw_shapes(data: Path, titles: Mapping[str, str]) -> Any:
    figure, all_axes = drawing.panels(len(titles), 2, 1.9)
    for above, side, (preset, title) in zip(all_axes[::2], all_axes[1::2], titles.items()):
        table = tables.read(data / f"{preset}.csv")
        for axes, across in ((above, "y"), (side, "z")):
            drawing.filaments(axes, table, across)
        above.set_title(f"{title}, from above")
        side.set_title(f"From the side, at t = {', '.join(f'{time:.3g}' for time in np.unique(table['time']))}")
    return figure


# Section III.A: each variant of the Crow run, with its reduced viscosity ν/ε² and its core.
VARIANTS = {
    "Gaussian": (0, "gaussian"),
    "ν̄ = 1": (1, "gaussian"),
    "ν̄ = 4": (4, "gaussian"),
    "Rankine": (0, "rankine"),
    "witch-hat": (0, "witch_hat"),
}


def compute_crow(runner: Runner, data: Path) -> None:
    case = {"solver.nodes": 100, "time.end": 7950 * STEP}
    keep_shapes(runner, data, {"crow": case})

    def variant(runner: Runner, name: str) -> tables.Table:
        viscosity, profile = VARIANTS[name]
        changes = {f"vorticity.{n}.core.profile": profile for n in (0, 1)} | {"viscosity": viscosity * 0.02**2}
        return runner.run(f"{profile}-{viscosity}", "crow", {**M1, **case, **changes}).diagnostics(
            "filament0_amplitude"
        )

    for number, table in enumerate(runner.each(variant, VARIANTS)):
        tables.write(data / f"variant-{number}.csv", table)


def draw_crow(data: Path) -> Drawing:
    histories = {name: tables.read(data / f"variant-{n}.csv") for n, name in enumerate(VARIANTS)}
    figure, (amplitude, relative) = drawing.panels(1, 2)
    base, ratios = histories["Gaussian"], {}
    for name, history in histories.items():
        times, values = history.values()
        ratios[name] = values / np.interp(times, base["time"], base["filament0_amplitude"])
        amplitude.plot(times, values, label=name)
        relative.plot(times, ratios[name])
    drawing.label(amplitude, "Section III.A: viscosity and other cores", "t", "largest amplitude ρ")
    drawing.label(relative, "", "t", "ρ over that of the Gaussian core", False)

    def changes(name: str) -> str:
        return " and ".join(percent(np.interp(time, histories[name]["time"], ratios[name]) - 1) for time in (10, 16))

    early = [tables.growth_rate(histories[name], "filament0_amplitude", 0, 0.25) for name in ("Gaussian", "ν̄ = 4")]
    claims = {"ν̄ = 1": "Weakly affected", "Rankine": "Almost the same", "witch-hat": "Almost the same"}
    return Drawing(
        {"margerit-6": draw_shapes(data, {"crow": "Figure 6: the Crow instability"}), "margerit-6-cores": figure},
        [
            Finding("Change in the early growth rate at ν̄ = 4", "Almost none", percent(abs(early[1] / early[0] - 1))),
            *(
                Finding(f"Change in the amplitude at t = 10 and at the end, {name}", claim, changes(name))
                for name, claim in claims.items()
            ),
        ],
    )


# Each mode of table II, with its nodes, its steps, and the growth rate of the paper's run and of its theory.
MODES = {
    "four-vortex-short": ("Fastest symmetric mode", 60, 872, 2.94, 2.91),
    "four-vortex-long": ("Long symmetric mode", 100, 1744, 1.56, 1.55),
    "four-vortex-antisymmetric": ("Long antisymmetric mode", 100, 1744, 1.511, 1.469),
}


def compute_four_vortices(runner: Runner, data: Path) -> None:
    cases = {
        preset: {"solver.nodes": nodes, "time.end": steps * STEP} for preset, (_, nodes, steps, *_) in MODES.items()
    }
    keep_shapes(runner, data, cases)


def draw_four_vortices(data: Path) -> Drawing:
    findings = []
    for preset, (title, _, _, simulated, expected) in MODES.items():
        history = tables.read(data / f"{preset}-amplitude.csv")
        rate = tables.growth_rate(history, "filament0_amplitude", 0, 250 * STEP)
        findings.append(
            close(f"{title}: growth rate", f"theory; the paper's run has {simulated}", rate, expected, 0.02)
        )
    return Drawing({"margerit-7": draw_shapes(data, {preset: mode[0] for preset, mode in MODES.items()})}, findings)


# The collision times of table VIII, in seconds.
COLLISIONS = {1: 1.67, 2: 1.55, 3: 1.14, 6: 3.04}


def compute_swim(runner: Runner, data: Path) -> None:
    keep_shapes(runner, data, {f"swim-{number}": {} for number in COLLISIONS})


def draw_swim(data: Path) -> Drawing:
    titles = {f"swim-{number}": f"Figure {15 + n}: configuration {number}" for n, number in enumerate(COLLISIONS)}
    ends = {number: tables.read(data / f"swim-{number}-amplitude.csv")["time"][-1] for number in COLLISIONS}
    findings = [
        Finding(f"Collision of configuration {n}", f"{COLLISIONS[n]} s", f"{end:.2f} s") for n, end in ends.items()
    ]
    return Drawing({"margerit-15": draw_shapes(data, titles)}, findings)


FIGURES = [
    Figure("margerit-6", compute_crow, draw_crow),
    Figure("margerit-7", compute_four_vortices, draw_four_vortices),
    Figure("margerit-15", compute_swim, draw_swim),
]
