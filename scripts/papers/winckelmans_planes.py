"""Winckelmans 2005 sections 2 and 4: wakes that roll up in a plane, by mesh-free particles."""

from pathlib import Path

import drawing
import numpy as np
import tables
from report import Drawing, Figure, Finding, close, describe_cost, percent
from runs import PICTURES, Runner, Settings

SHEET_T0 = 2 * np.pi * (np.pi / 4) ** 2


def compute_sheet(runner: Runner, data: Path) -> None:
    run = runner.run_with_stops("sheet", "winckelmans-1", {"output.vtk": "false"}, [0.1 * SHEET_T0, 0.2 * SHEET_T0])
    tables.write(data / "history.csv", run.diagnostics("elements", "energy", "impulse_y"), 9)
    tables.write(data / "cost.csv", run.cost())
    run.keep_picture("stop-0.png", data / "sheet.png")
    runner.publish_recording(run, "winckelmans-1")


def draw_sheet(data: Path) -> Drawing:
    history = tables.read(data / "history.csv")
    figure, (picture, count) = drawing.panels(1, 2, 3.9, width_ratios=[1.8, 1])
    drawing.show(picture, data / "sheet.png", "Figure 1: the vorticity at τ = 0.1", np.s_[36:, :])
    count.plot(history["time"] / SHEET_T0, history["elements"] / 1000, label="wakelab")
    count.plot([0, 0.2], [16, 100], "o", color=drawing.INK, label="paper")
    count.set_ylim(bottom=0)
    drawing.label(count, "", "τ", "thousands of particles")
    changes = [percent(abs(history[name][-1] / history[name][0] - 1)) for name in ("impulse_y", "energy")]
    return Drawing(
        {"winckelmans-1": figure},
        [
            Finding("Particles at the start", "About 16,000", f"{history['elements'][0]:,.0f}"),
            Finding("Particles at τ = 0.2", "About 100,000", f"{history['elements'][-1]:,.0f}"),
            Finding("Change in the impulse and in the energy", "None, without viscosity", " and ".join(changes)),
            Finding("Cost", "", describe_cost(tables.read(data / "cost.csv"))),
        ],
    )


# The planes at x/b = 1.25, 5 and 10.25, as times in b²/Γ after the first. SWIM has Γ/Ub = 4.15 / (60 × 0.6).
PLANES = [1.25, 5, 10.25]
TIMES = [round(4.15 / 36 * (x - PLANES[0]), 2) for x in PLANES]
TENSOR: Settings = {"turbulence.coefficient": 2}
ON_GRID: Settings = {"solver": "{method='vic', spacing=0.0025, precision='f32', cutoff=1e-4}"}
MODELS: dict[str, tuple[str, Settings]] = {
    "Owen's viscosity": ("flapped-owen", {}),
    "tensor diffusivity": ("flapped-tdm", TENSOR),
    "the same on a grid": ("flapped-tdm", {**TENSOR, **ON_GRID}),
    "no model, on a grid": ("flapped-tdm", {"turbulence.coefficient": 0, **ON_GRID}),
}


def compute_near_wake(runner: Runner, data: Path) -> None:
    paper = {
        "solver.spacing": 1 / 400,
        "solver.redistribute_every": 10,
        "solver.cutoff": 1e-4,
        "solver.tolerance": 1e-3,
    }

    def keep(runner: Runner, number: int) -> None:
        preset, changes = list(MODELS.values())[number]
        run = runner.run_with_stops(str(number), preset, {**PICTURES, **paper, **changes, "output.every": 0.04}, TIMES)
        tables.write(data / f"model-{number}.csv", run.diagnostics("peak_vorticity", "energy"))
        for stop in range(number > 0, 3) if number < 2 else []:
            run.keep_picture(f"stop-{stop}.png", data / f"model-{number}-{stop}.png")

    runner.each(keep, range(len(MODELS)))


def draw_near_wake(data: Path) -> Drawing:
    histories = [tables.read(data / f"model-{n}.csv") for n in range(len(MODELS))]
    figure, (first, peaks, *later) = drawing.panels(3, 2, 3.15)
    crop = np.s_[36:, :]
    drawing.show(first, data / "model-0-0.png", "Figure 6: the stand-in wake at x/b = 1.25", crop)
    for n, axes in enumerate(later):
        stop, model = 1 + n // 2, n % 2
        title = f"Figure {6 + stop}: x/b = {PLANES[stop]}, {list(MODELS)[model]}"
        drawing.show(axes, data / f"model-{model}-{stop}.png", title, crop)
    for name, history, style in zip(MODELS, histories, ("-", "-", "--", ":")):
        peaks.plot(history["time"], history["peak_vorticity"], style, label=name)
    drawing.label(peaks, "", "t Γ/b²", "peak vorticity")
    owen, tensor, on_grid, bare = (history["peak_vorticity"][-1] for history in histories)
    return Drawing(
        {"winckelmans-6": figure},
        [
            Finding(
                "Peak vorticity at x/b = 10.25 with Owen's viscosity",
                "The cores are too diffused",
                f"{percent(owen / bare)} of that without a model",
            ),
            Finding(
                "The same with tensor diffusivity, C = 2",
                "Negligible diffusion in the cores",
                percent(tensor / bare),
                tensor > owen,
            ),
            close("That peak by the same model on a grid", "particles", on_grid, tensor, 0.05),
        ],
    )


FIGURES = [
    Figure("winckelmans-1", compute_sheet, draw_sheet),
    Figure("winckelmans-6", compute_near_wake, draw_near_wake),
]
