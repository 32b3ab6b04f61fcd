"""Kudela: channels and buildings, by the random walk."""

import csv
import os
from collections.abc import Sequence
from pathlib import Path

import drawing
import numpy as np
import tables
from drawing import BLUE, INK, ORANGE
from report import Drawing, Figure, Finding, agreement, percent
from runs import NO_FIELDS, PICTURES, Run, Runner, Settings

RANDOM_WALK: Settings = {"solver": "{spacing=0.1, diffusion='random_walk', wall_formula='thom'}"}
# The rows of pixels that hold a long channel in the command line's picture.
CHANNEL = np.s_[255:465, 90:890]

EXPANSIONS = [56, 125, 252]
SECTIONS = [1.5, 5, 10, 15, 20, 26]


def eddy_length(run: Run, wall: str) -> float:
    """Where the flow first reattaches to a wall. A further eddy may lie beyond that."""
    rows = csv.DictReader((run.folder / "separations.csv").read_text().splitlines())
    return min(float(row["x"]) for row in rows if (row["wall"], row["kind"]) == (f"domain.y.{wall}", "reattachment"))


def compute_expansion(runner: Runner, data: Path) -> None:
    def row(runner: Runner, case: tuple[int, bool]) -> dict[str, float]:
        reynolds, is_random = case
        # The walk's own noise breaks the symmetry, so it needs no vortex.
        changes = {**RANDOM_WALK, "vorticity": []} if is_random else {}
        times = {"time.end": 300, "output.average_from": 200}
        run = runner.run(f"{reynolds}-{is_random}", f"expansion-{reynolds}", {**PICTURES, **changes, **times})
        if is_random:
            run.keep_picture("mean.png", data / f"mean-{reynolds}.png")
        if reynolds == EXPANSIONS[0]:
            tables.write(data / f"profiles-{int(is_random)}.csv", tables.read(run.folder / "profiles.csv"), 5)
        short, long = sorted(eddy_length(run, wall) for wall in ("low", "high"))
        return {"reynolds": reynolds, "random": is_random, "short": short, "long": long}

    cases = [(reynolds, is_random) for is_random in (True, False) for reynolds in EXPANSIONS]
    tables.write(data / "eddies.csv", tables.from_rows(runner.each(row, cases)), 4)


def draw_expansion(data: Path) -> Drawing:
    figure, (*means, profiles) = drawing.panels(2, 2, 2.0)
    for axes, reynolds in zip(means, EXPANSIONS):
        drawing.show(axes, data / f"mean-{reynolds}.png", f"Figure 2: the mean flow at Re {reynolds}", CHANNEL)
    steady, walk = (tables.read(data / f"profiles-{n}.csv") for n in (0, 1))
    worst = 0.0
    for n, x in enumerate(SECTIONS):
        line, dots = tables.where(steady, x=x), tables.where(walk, x=x)
        profiles.plot(n + line["u"], line["y"], color=INK, linewidth=1)
        profiles.plot(n + dots["u"], dots["y"], ".", color=ORANGE, markersize=3)
        worst = max(worst, np.abs(dots["u"] - np.interp(dots["y"], line["y"], line["u"])).max())
    profiles.set_xticks(range(len(SECTIONS)), [f"{x:g}" for x in SECTIONS])
    drawing.label(profiles, "Figure 3: u at Re 56, by the walk (dots) and without it", "x of the section", "y", False)

    eddies, findings = tables.read(data / "eddies.csv"), []
    for reynolds, claim in zip(EXPANSIONS, ("Equal", "Unequal", "Unequal")):
        ours, other = (tables.where(eddies, reynolds=reynolds, random=random) for random in (1, 0))
        lengths = [f"{each['short'][0]:.1f} and {each['long'][0]:.1f}" for each in (ours, other)]
        is_equal = ours["long"][0] < 1.1 * ours["short"][0]
        reference = f"{claim}; {lengths[1]} with deterministic diffusion"
        findings.append(
            Finding(
                f"Lengths of the two eddies at Re {reynolds}", reference, lengths[0], is_equal == (claim == "Equal")
            )
        )
    findings.append(Finding("Largest difference between the profiles", "", f"{percent(worst)} of the peak inlet speed"))
    return Drawing({"kudela-2": figure}, findings)


def keep_sequence(
    runner: Runner, data: Path, name: str, preset: str, changes: Settings, times: Sequence[float]
) -> None:
    run = runner.run_with_stops(name, preset, {**PICTURES, **changes}, times)
    tables.write(data / f"{name}.csv", run.diagnostics("elements"))
    for stop in range(len(times)):
        run.keep_picture(f"stop-{stop}.png", data / f"{name}-{stop}.png")


# The paper's unit of time for the step is twice ours.
SEQUENCES = {
    "expansion-1000": ("Figure 4: Re 1000", [10, 20, 40]),
    "expansion-1e5": ("Figure 6: Re 100,000", [10, 20, 40]),
    "step-1e5": ("Figure 10: Re 100,000", [20, 40, 80]),
}


def compute_sequences(runner: Runner, data: Path) -> None:
    runner.each(lambda runner, name: keep_sequence(runner, data, name, name, {}, SEQUENCES[name][1]), SEQUENCES)


def draw_sequences(data: Path) -> Drawing:
    figure, all_axes = drawing.panels(3, 3, 1.15)
    findings = []
    for column, (name, (title, times)) in enumerate(SEQUENCES.items()):
        for stop, time in enumerate(times):
            drawing.show(all_axes[3 * stop + column], data / f"{name}-{stop}.png", f"{title}, t = {time}", CHANNEL)
        count = tables.read(data / f"{name}.csv")["elements"][-1]
        findings.append(Finding(f"Particles at the end of `{name}`", "", f"{count:,.0f}"))
    return Drawing({"kudela-4": figure}, findings)


STEPS = [100, 200, 300, 400, 500, 600]
# Reattachment in step heights against the Reynolds number, measured by Armaly, Durst, Pereira and Schönung (1983),
# J. Fluid Mech. 127, 473.
ARMALY = ([100, 152, 301, 390, 452, 501, 601], [3.04, 4.00, 6.61, 8.61, 9.51, 10.09, 11.34])


def compute_step(runner: Runner, data: Path) -> None:
    def row(runner: Runner, reynolds: int) -> dict[str, float]:
        changes = {"parameters.reynolds": reynolds}
        walk = runner.run(f"walk-{reynolds}", "step-random-walk", {**PICTURES, **changes})
        walk.keep_picture("mean.png", data / f"mean-{reynolds}.png")
        if reynolds in (STEPS[0], STEPS[-1]):
            walk.keep_picture(f"frames/{max(os.listdir(walk.folder / 'frames'))}", data / f"particles-{reynolds}.png")
        steady = runner.run(f"steady-{reynolds}", "step", {**NO_FIELDS, **changes})
        same_grid = {**NO_FIELDS, **changes, "solver.diffusion": "deterministic"}
        coarse = runner.run(f"coarse-{reynolds}", "step-random-walk", same_grid)
        runs = {"walk": walk, "steady": steady, "coarse": coarse}
        return {"reynolds": reynolds} | {name: run.last("reattachment_low") for name, run in runs.items()}

    tables.write(data / "reattachment.csv", tables.from_rows(runner.each(row, STEPS)), 4)


def draw_step(data: Path) -> Drawing:
    paths = [data / f"mean-{n}.png" for n in STEPS] + [data / f"particles-{n}.png" for n in (STEPS[0], STEPS[-1])]
    titles = [f"Figure 8: the mean flow at Re {n}" for n in STEPS]
    titles += [f"Figure 9: the particles at Re {n}" for n in (STEPS[0], STEPS[-1])]
    ours = tables.read(data / "reattachment.csv")
    figure, (axes,) = drawing.panels(1, 1)
    axes.plot(*ARMALY, "o", color=INK, fillstyle="none", label="measured by Armaly et al. (1983)")
    axes.plot(ours["reynolds"], ours["steady"], color=BLUE, label="deterministic diffusion, 16 cells a step height")
    axes.plot(ours["reynolds"], ours["coarse"], "--", color=BLUE, label="the same on the walk's 10 cells")
    axes.plot(ours["reynolds"], ours["walk"], "x", color=ORANGE, markersize=7, markeredgewidth=1.5, label="random walk")
    drawing.label(axes, "", "Reynolds number", "reattachment, in step heights")
    measured = np.interp(ours["reynolds"], *ARMALY)
    shortfall = ", ".join(map(percent, 1 - ours["walk"][3:] / measured[3:]))
    return Drawing(
        {"kudela-8": drawing.pictures(paths, titles, 2, CHANNEL), "kudela-8-reattachment": figure},
        [
            agreement("Reattachment from Re 100 to 300", "Armaly's measurements", ours["walk"][:3], measured[:3], 0.1),
            Finding("Its shortfall from them at Re 400, 500 and 600", "Too short above Re 300", shortfall),
            agreement(
                "Reattachment at every Re",
                "Deterministic diffusion on the same grid",
                ours["walk"],
                ours["coarse"],
                0.1,
            ),
        ],
    )


BUILDINGS = {"buildings": "plain", "buildings-deflector": "with the deflector"}
BUILDING_TIMES = [5, 10, 20]
# Probes along the street, at the height of a pedestrian.
STREET = [[x, 0.2] for x in (3.75, 4.25, 4.75, 5.25, 5.75)]
SEEDS = range(4)


def compute_buildings(runner: Runner, data: Path) -> None:
    def keep_pictures(runner: Runner, preset: str) -> None:
        keep_sequence(runner, data, preset, preset, {"view.layers": ["particles"]}, BUILDING_TIMES[:-1])
        keep_sequence(runner, data, f"{preset}-arrows", preset, {}, BUILDING_TIMES[-1:])
        changes = {"parameters.reynolds": 2000, "view.layers": ["zebra"]}
        keep_sequence(runner, data, f"{preset}-zebra", preset, changes, BUILDING_TIMES[-1:])

    def wind(runner: Runner, case: tuple[int, int]) -> dict[str, float]:
        deflector, seed = case
        changes = {**NO_FIELDS, "solver.seed": seed, "output.probes": STREET}
        names = [f"probe{n}_{component}" for component in "uv" for n in range(len(STREET))]
        times, *columns = (
            runner.run(f"{deflector}-{seed}", list(BUILDINGS)[deflector], changes).diagnostics(*names).values()
        )
        speeds = np.hypot(*np.reshape(columns, (2, len(STREET), -1)))[:, times >= 10]
        return {"deflector": deflector, "seed": seed, "mean": speeds.mean(), "peak": speeds.max()}

    runner.each(keep_pictures, BUILDINGS)
    tables.write(
        data / "wind.csv", tables.from_rows(runner.each(wind, [(n, seed) for n in (0, 1) for seed in SEEDS])), 4
    )


def draw_buildings(data: Path) -> Drawing:
    rows = [
        ("zebra-0", "Figure 13: Re 2000, t = 20"),
        *((str(stop), f"Figures 14 and 15: t = {time}") for stop, time in enumerate(BUILDING_TIMES[:-1])),
        ("arrows-0", "Figure 16: t = 20"),
    ]
    paths = [data / f"{preset}-{file}.png" for file, _ in rows for preset in BUILDINGS]
    titles = [f"{title}, {name}" for _, title in rows for name in BUILDINGS.values()]
    plain, shielded = (tables.where(tables.read(data / "wind.csv"), deflector=n) for n in (0, 1))

    def spread(values: tables.Array) -> str:
        return f"{values.min():.2f} to {values.max():.2f}"

    return Drawing(
        {"kudela-13": drawing.pictures(paths, titles, 2, np.s_[195:525, 90:890])},
        [
            Finding(
                "Peak wind in the street, over the oncoming wind",
                "Above 1; up to 2 in the cited wind tunnel",
                spread(plain["peak"]),
            ),
            Finding("Its mean", "", spread(plain["mean"])),
            Finding(
                "The same two with the deflector",
                "Several times less",
                f"{spread(shielded['peak'])}, and {spread(shielded['mean'])}",
            ),
        ],
    )


FIGURES = [
    Figure("kudela-2", compute_expansion, draw_expansion),
    Figure("kudela-4", compute_sequences, draw_sequences),
    Figure("kudela-8", compute_step, draw_step),
    Figure("kudela-13", compute_buildings, draw_buildings),
]
