"""The style that the figures share."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from tables import Table, where

INK, BLUE, ORANGE, GREEN, GREY = "#20242c", "#2878c8", "#d75523", "#2f9162", "#9aa1ad"
WIDTH = 9.2

matplotlib.rcParams.update(
    {
        "axes.grid": True,
        "axes.prop_cycle": matplotlib.cycler(color=[BLUE, ORANGE, GREEN, "#8a55b8", "#b8901c", GREY]),
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlesize": 10,
        "font.size": 9.5,
        "grid.alpha": 0.25,
        "legend.fontsize": 8.5,
        "legend.frameon": False,
        "lines.markersize": 5,
    }
)


def panels(rows: int, columns: int, height: float = 3.1, **options: Any) -> tuple[Any, list[Any]]:
    """A figure with its axes, row by row. `height` is that of a row, in inches."""
    figure = Figure((WIDTH, rows * height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **options).flat)


def label(axes: Any, title: str, x: str, y: str, legend: bool = True) -> None:
    axes.set(title=title, xlabel=x, ylabel=y)
    if legend:
        axes.legend()


def theory_and_runs(axes: Any, theory: Any, runs: Any, equation: str, method: str = "M1") -> None:
    """Each of `theory` and `runs` is a pair of arrays."""
    axes.plot(*theory, color=INK, linewidth=1.2, label=equation)
    axes.plot(*runs, "x", color=ORANGE, markersize=7, markeredgewidth=1.5, label=f"runs, {method}")


def show(axes: Any, path: Path, title: str, crop: tuple[slice, slice]) -> None:
    """Shows a picture. `crop` has its rows and its columns of pixels to keep."""
    axes.imshow(np.asarray(Image.open(path).convert("RGB"))[crop], interpolation="lanczos")
    axes.set_title(title)
    axes.set_axis_off()


def pictures(paths: Sequence[Path], titles: Sequence[str], columns: int, crop: tuple[slice, slice]) -> Any:
    """Pictures of one size, in rows."""
    height, width = np.asarray(Image.open(paths[0]))[crop].shape[:2]
    figure, all_axes = panels(-(-len(paths) // columns), columns, WIDTH / columns * height / width + 0.3)
    for axes, path, title in zip(all_axes, paths, titles):
        show(axes, path, title, crop)
    for axes in all_axes[len(paths) :]:
        axes.remove()
    return figure


def surfaces(folder: Path, times: Sequence[float], symbol: str) -> Any:
    """A 3-D run's pictures at its stops, without their headings."""
    paths, titles = [folder / f"stop-{n}.png" for n in range(len(times))], [f"{symbol} = {time:g}" for time in times]
    return pictures(paths, titles, 3 if len(times) > 4 else 2, np.s_[60:, 40:984])


def filaments(axes: Any, shapes: Table, across: str) -> None:
    """Draws filaments from above (`across` is y) or from the side (z). The latest time is the darkest."""
    times = np.unique(shapes["time"])
    for age, time in enumerate(times[::-1]):
        for number in np.unique(shapes["filament"]):
            line = where(shapes, time=time, filament=number)
            colour = ORANGE if line["circulation"][0] > 0 else BLUE
            width = 1.8 * np.sqrt(abs(line["circulation"][0]) / np.abs(shapes["circulation"]).max())
            axes.plot(line["x"], line[across], color=colour, linewidth=width, alpha=1 if age == 0 else 0.3)
    axes.set(xlabel="x", ylabel=across)


def save(figure: Any, path: Path) -> None:
    buffer = io.BytesIO()
    figure.savefig(buffer, dpi=130)
    # A palette makes the file a third of the size.
    Image.open(buffer).convert("RGB").quantize(256, Image.Quantize.MEDIANCUT).save(path, optimize=True)
