"""Chatelain 2008 section 3: direct simulations of counter-rotating wakes in a periodic box."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import drawing
import numpy as np
import tables
from matplotlib import colormaps
from PIL import Image
from report import Drawing, Figure, Finding, describe_cost, percent
from runs import NO_FIELDS, Runner
from scipy.signal import find_peaks
from tables import Array, Table

# The error in the effective viscosity that the paper calls low.
LOW_ERROR = 0.03


def when_error_passes(history: Table, t0: float) -> str:
    late = history["time"][np.abs(history["effective_viscosity_error"]) > LOW_ERROR]
    return f"{late[0] / t0:.2f} t₀" if len(late) else "never"


def draw_error(axes: Any, history: Table, t0: float, name: str | None = None) -> None:
    axes.plot(history["time"] / t0, 100 * history["effective_viscosity_error"], label=name)


MEDIUM_T0, MEDIUM_GRIDS, MEDIUM_TIMES = 15.169, [48, 64, 96], [0, 0.68, 0.96, 1.23]


def compute_medium(runner: Runner, data: Path) -> None:
    for nodes in MEDIUM_GRIDS:
        if nodes < MEDIUM_GRIDS[-1]:
            run = runner.run(str(nodes), "chatelain-medium", {**NO_FIELDS, "parameters.nodes": nodes})
        else:
            changes = {"parameters.nodes": nodes, "output.vtk": "false", "output.fields_every": "0.06 * t0"}
            stops = [time and f"{time} * t0" for time in MEDIUM_TIMES]
            run = runner.run_with_stops(str(nodes), "chatelain-medium", changes, stops)
        tables.write(
            data / f"history-{nodes}.csv", run.diagnostics("enstrophy", "effective_viscosity_error", "energy_mode1")
        )
    for stop in range(len(MEDIUM_TIMES)):
        run.keep_picture(f"stop-{stop}.png", data / f"stop-{stop}.png")
    tables.write(data / "cost.csv", run.cost())
    runner.publish_recording(run, "chatelain-medium")


def draw_medium(data: Path) -> Drawing:
    histories = {nodes: tables.read(data / f"history-{nodes}.csv") for nodes in MEDIUM_GRIDS}
    figure, (enstrophy, error) = drawing.panels(1, 2)
    for nodes, history in histories.items():
        enstrophy.plot(
            history["time"] / MEDIUM_T0, 2 * history["enstrophy"], label=f"{nodes} × {5 * nodes} × {3 * nodes}"
        )
        draw_error(error, history, MEDIUM_T0)
    drawing.label(enstrophy, "Figure 2a", "t / t₀", "enstrophy ∫ω²")
    drawing.label(error, "Figure 2b", "t / t₀", "error in the effective viscosity, %", False)
    gaps = [np.abs(coarse["enstrophy"] / fine["enstrophy"] - 1).max() for coarse, fine in pairwise(histories.values())]
    errors = [np.nanmax(np.abs(history["effective_viscosity_error"])) for history in histories.values()]
    return Drawing(
        {"chatelain-1": drawing.surfaces(data, MEDIUM_TIMES, "t / t₀"), "chatelain-2": figure},
        [
            Finding(
                "Largest change in the enstrophy from 48 to 64 cells, and from 64 to 96",
                "It converges",
                ", ".join(map(percent, gaps)),
            ),
            Finding(
                "Largest error in the effective viscosity on 48, 64 and 96 cells",
                "It falls as the grid is refined",
                ", ".join(map(percent, errors)),
                errors == sorted(errors, reverse=True),
            ),
            Finding(
                "When that error passes 3%",
                "",
                ", ".join(when_error_passes(each, MEDIUM_T0) for each in histories.values()),
            ),
            Finding("Cost of the finest", "", describe_cost(tables.read(data / "cost.csv"))),
        ],
    )


NOISE_T0, LENGTH, NODES, NOISE_TIMES = 15.570, 9.4285, 384, [0.21, 0.25, 0.27, 0.34]
MODES = [1, 2, 4, *range(6, 17), 18, 22]
PLANES = [f"transverse_energy{n}" for n in range(10)]
# The volume rendering is red and opaque at this |ω|.
OPAQUE = 50


def rendered(magnitude: Array) -> Any:
    """A volume rendering of |ω| from above: weak vorticity is blue and transparent, and strong is red and opaque."""
    image = np.ones((*magnitude.shape[1:], 3))
    for layer in np.minimum(magnitude / OPAQUE, 1):
        opacity = np.clip(1.6 * (layer - 0.06), 0, 1)[..., None] ** 1.5
        image += opacity * (colormaps["turbo"](0.08 + 0.87 * layer)[..., :3] - image)
    return Image.fromarray((255 * image[::-1]).astype(np.uint8))


def loop_heights(streamwise: Array) -> Table:
    """For each side and each x, the rms distance of the secondary vortex's vorticity from the primary's axis."""
    spacing, half = LENGTH / NODES, streamwise.shape[1] // 2
    heights: Table = {"x": np.linspace(0, LENGTH, NODES, endpoint=False)}
    for side, omega in (("left", -streamwise[:, :half]), ("right", streamwise[:, half:])):
        places = spacing * np.indices(omega.shape[:2])[..., None]
        primary, secondary = np.maximum(omega.mean(axis=2, keepdims=True), 0) ** 2, np.minimum(omega, 0) ** 2
        axis = (places * primary).sum(axis=(1, 2), keepdims=True) / primary.sum()
        squares = ((places - axis) ** 2).sum(axis=0)
        heights[side] = np.sqrt((squares * secondary).sum(axis=(0, 1)) / secondary.sum(axis=(0, 1)))
    return heights


def count_loops(heights: Array, lowest: float) -> int:
    """The crests that stand out by a fifth of the range, and reach at least the fraction `lowest` of it."""
    above_trough = np.roll(heights - heights.min(), -heights.argmin()) / np.ptp(heights)
    return len(find_peaks(np.append(above_trough, 0), height=lowest, prominence=0.2)[0])


def compute_noise(runner: Runner, data: Path) -> None:
    changes = {"parameters.nodes": NODES, "output.modes": MODES, "output.fields_every": "0.03 * t0"}
    run = runner.run_with_stops("wake", "chatelain-noise", changes, [f"{time} * t0" for time in NOISE_TIMES])
    columns = ["energy", "effective_viscosity_error", *(f"energy_mode{n}" for n in MODES), *PLANES]
    tables.write(data / "history.csv", run.diagnostics(*columns))
    tables.write(data / "cost.csv", run.cost())
    for stop, time in enumerate(NOISE_TIMES):
        vorticity = run.vorticity(round(100 * time))
        rendered(np.linalg.norm(vorticity, axis=3)).save(data / f"above-{stop}.png", optimize=True)
        if time == 0.25:
            tables.write(data / "loops.csv", loop_heights(vorticity[..., 0]), 4)
    runner.publish_recording(run, "chatelain-noise")


def draw_noise(data: Path) -> Drawing:
    history, loops = tables.read(data / "history.csv"), tables.read(data / "loops.csv")
    times, energies = history["time"] / NOISE_T0, {mode: history[f"energy_mode{mode}"] for mode in MODES}
    rates = {mode: tables.growth_rate(history | {"time": times}, f"energy_mode{mode}", 0.1, 0.2) / 2 for mode in MODES}
    fastest = sorted(MODES, key=lambda mode: -rates[mode])[:2]
    leaders = " and ".join(f"{mode} ({rates[mode]:.1f})" for mode in fastest)
    strongest = max(MODES, key=lambda mode: np.interp(0.25, times, energies[mode]))

    figure, (error, modes, planes, spectrum) = drawing.panels(2, 2)
    draw_error(error, history, NOISE_T0)
    error.axhline(100 * LOW_ERROR, color=drawing.INK, linestyle="--", linewidth=1)
    drawing.label(error, "Figure 4", "t / t₀", "error in the effective viscosity, %", False)
    for mode, energy in energies.items():
        is_named = mode in (1, 10, 11, 22, *fastest)
        style = {"label": f"mode {mode}"} if is_named else {"color": drawing.GREY, "linewidth": 0.5, "zorder": 1}
        modes.semilogy(times, energy, **style)
    drawing.label(modes, "Figure 7", "t / t₀", "energy of the mode")
    for name in PLANES:
        planes.plot(times, history[name], color=drawing.BLUE, linewidth=0.8)
    drawing.label(planes, "Figure 8", "t / t₀", "transverse energy in ten planes", False)
    spectrum.plot(MODES, list(rates.values()), "o-")
    drawing.label(spectrum, "Growth from 0.1 to 0.2 t₀", "mode", "σt₀", False)

    paths, titles = [data / f"above-{n}.png" for n in range(4)], [f"t / t₀ = {time}" for time in NOISE_TIMES]
    crow = " and ".join(
        f"{np.interp(time, times, energies[1] / energies[strongest]):.2g}" for time in (0.25, times[-1])
    )
    rising = sum(bool(np.diff(history[name]).max() > 0) for name in PLANES)
    linear_error = history["effective_viscosity_error"][(times > 0.1) & (times < 0.2)].mean()

    def counts(lowest: float) -> str:
        return " and ".join(str(count_loops(loops[side], lowest)) for side in ("left", "right"))

    return Drawing(
        {
            "chatelain-5": drawing.pictures(paths, titles, 2, np.s_[40:152, :]),
            "chatelain-6": drawing.pictures(paths, titles, 4, np.s_[40:100, 150:230]),
            "chatelain-7": figure,
        },
        [
            Finding("Loops on the two primary vortices at 0.25 t₀", "10 and 11", counts(0.5)),
            Finding("The same with every small crest", "", counts(0)),
            Finding("The two modes that grow fastest from 0.1 to 0.2 t₀, with σt₀", "11", leaders),
            Finding("The mode with the most energy at 0.25 t₀", "11", str(strongest)),
            Finding(
                "The Crow mode's energy relative to that one's, at 0.25 and 0.34 t₀", "It eventually catches up", crow
            ),
            Finding(
                "Planes whose transverse energy rises at some time", "It need not decay steadily", f"{rising} of 10"
            ),
            Finding(
                "When the error in the effective viscosity passes 3%",
                "It is lower for most of the run",
                when_error_passes(history, NOISE_T0),
            ),
            Finding(
                "That error from 0.1 to 0.2 t₀, and at its peak",
                "",
                f"{percent(linear_error)} and {percent(history['effective_viscosity_error'].max())}",
            ),
            Finding("Cost", "100 h on 4096 processors", describe_cost(tables.read(data / "cost.csv"))),
        ],
    )


FIGURES = [Figure("chatelain-1", compute_medium, draw_medium), Figure("chatelain-4", compute_noise, draw_noise)]
