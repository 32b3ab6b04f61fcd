"""Winckelmans 2005 section 3.1: instabilities that grow from noise on filaments of 640 nodes."""

from pathlib import Path
from typing import Any

import drawing
import numpy as np
import shapes
import tables
from report import Drawing, Figure, Finding, close
from runs import NO_FIELDS, Runner, Settings

PAPER: Settings = {
    **NO_FIELDS,
    **shapes.WITH_HISTORY,
    "solver.nodes": 640,
    "solver.filter": "{order=2, passes=32, every=2}",
}
PAIR_T0 = 2 * np.pi
FOUR_T0 = 2 * np.pi * 1.3**2 / 0.7


def draw_run(data: Path, t0: float, modes: dict[str, str], numbers: tuple[int, int]) -> tuple[Any, tables.Table]:
    """Draws the shapes and the modes, and returns the modes' amplitudes against τ."""
    history, lines = tables.read(data / "modes.csv"), tables.read(data / "shapes.csv")
    history["time"] /= t0
    figure, _ = drawing.panels(1, 1, 4.2)
    figure.clear()
    axes = figure.subplot_mosaic([["y", "modes"], ["z", "modes"]], width_ratios=[1.3, 1])
    for across in "yz":
        drawing.filaments(axes[across], lines, across)
    times = " and ".join(f"{time / t0:.3g}" for time in np.unique(lines["time"]))
    axes["y"].set_title(f"Figure {numbers[0]}: from above and from the side, at τ = {times}")
    for column, name in modes.items():
        axes["modes"].semilogy(history["time"], history[column] ** 2, label=name)
    drawing.label(axes["modes"], f"Figure {numbers[1]}", "τ", "squared amplitude")
    return figure, history


CROW_MODES = {"filament0_mode2": "kb₀ = 0.735, Crow", "filament0_mode4": "1.47", "filament0_mode6": "2.20"}


def compute_crow(runner: Runner, data: Path) -> None:
    run = runner.run("crow", "crow-noise", {**PAPER, "output.every": 0.1 * PAIR_T0})
    tables.write(data / "modes.csv", run.diagnostics(*CROW_MODES))
    tables.write(data / "shapes.csv", shapes.of_run(run, [22.4 / 23.7]), 5)


def draw_crow(data: Path) -> Drawing:
    figure, history = draw_run(data, PAIR_T0, CROW_MODES, (2, 3))
    end = history["time"][-1]
    # Earlier, the second harmonic is forced more by the square of mode 3, which is unstable too.
    crow, first, second = (tables.growth_rate(history, name, end - 2.2, end - 1.2) for name in CROW_MODES)
    linear = tables.growth_rate(history, "filament0_mode2", 5, 15)
    return Drawing(
        {"winckelmans-2": figure},
        [
            close("Growth rate of the Crow mode, σt₀", "paper", linear, 0.77, 0.02),
            close("That of its first harmonic, relative to it", "quadratic forcing", first / crow, 2, 0.1),
            close("That of its second harmonic", "cubic forcing", second / crow, 3, 0.1),
            Finding("τ just before reconnection", "23.7", f"{end:.1f}"),
        ],
    )


LOOP_MODES = {
    "filament2_mode9": "kb₁ = 5.10, medium",
    "filament2_mode18": "its harmonic",
    "filament2_mode1": "0.567, Crow",
}


def compute_loops(runner: Runner, data: Path) -> None:
    times = {"time.end": 0.88 * FOUR_T0, "output.every": 0.01 * FOUR_T0, "output.modes": [1, 9, 11, 18]}
    run = runner.run("loops", "four-vortex-orbit", {**PAPER, **times})
    tables.write(data / "modes.csv", run.diagnostics(*LOOP_MODES))
    tables.write(data / "shapes.csv", shapes.of_run(run, [0]), 5)


def draw_loops(data: Path) -> Drawing:
    figure, history = draw_run(data, FOUR_T0, LOOP_MODES, (4, 5))
    times = history["time"]
    medium = tables.growth_rate(history, "filament2_mode9", 0.07, 0.49)
    crow = tables.growth_rate(history, "filament2_mode1", times[-1] - 0.2, times[-1])
    return Drawing(
        {"winckelmans-4": figure},
        [
            close("Growth rate of the medium wave, σt₀, from τ = 0.07 to 0.49", "paper", medium, 16.4, 0.1),
            Finding(
                "That of the Crow mode over the last 0.2 of τ",
                "Amplified above the 0.77 of a pair",
                f"{crow:.3g}",
                crow > 0.77,
            ),
        ],
    )


FIGURES = [Figure("winckelmans-2", compute_crow, draw_crow), Figure("winckelmans-4", compute_loops, draw_loops)]
