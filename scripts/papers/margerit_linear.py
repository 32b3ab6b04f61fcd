"""Margerit 2002: the figures that set filaments beside linear theory, over the thickness ε of the core."""

import csv
from functools import partial
from pathlib import Path
from typing import Any

import drawing
import numpy as np
import tables
import theory
from drawing import BLUE, GREEN, INK, ORANGE
from report import Drawing, Figure, Finding, agreement, percent
from runs import NO_FIELDS, Run, Runner, Settings

CORES = [0.01, 0.02, 0.04, 0.06, 0.08, 0.1]
RING_CORES = [*CORES, 0.125, 0.15]
SHORT_WAVE = 2 * np.pi / 1.25
# The paper's "excellent agreement" is read as the width of a plotted cross.
TOLERANCE = 0.02


def settings(core: float, end: float, nodes: int, equation: str = "m1") -> dict[str, object]:
    solver = {"solver.equation": equation, "solver.nodes": nodes}
    return {**NO_FIELDS, **solver, "parameters.core": core, "time.end": end, "output.every": end}


def span(cores: Any) -> Any:
    return np.linspace(0.8 * min(cores), 1.03 * max(cores), 200)


def period(run: Run) -> float:
    """The period of a wave that starts level, from how far its level part has fallen, as in appendix D."""
    rows = run.diagnostics("filament0_amplitude", "filament0_angle")
    first, last = rows["filament0_amplitude"] * np.abs(np.cos(np.radians(rows["filament0_angle"])))
    return float(2 * np.pi * rows["time"][-1] / np.arccos(last / first))


def compute_diagram(runner: Runner, data: Path) -> None:
    def spectrum(runner: Runner, core: float) -> tables.Table:
        text = runner.command("stability", "crow", {"parameters.core": core}, "--spectrum", "--log-law")
        rows = [row for row in csv.DictReader(text.splitlines()) if float(row["growth_rate"]) > 0]
        return tables.from_rows(
            {"core": core, "symmetric": row["symmetry"] == "symmetric"}
            | {name: float(row[name]) for name in ("wavelength", "growth_rate")}
            for row in rows
        )

    tables.write(data / "growing.csv", tables.stacked(runner.each(spectrum, np.arange(1, 21) / 100)))


def draw_diagram(data: Path) -> Drawing:
    growing = tables.read(data / "growing.csv")
    figure, all_axes = drawing.panels(1, 2, 3.5, sharey=True)
    wavelength, core = np.meshgrid(np.geomspace(0.1, 60, 1500), np.linspace(0.003, 0.205, 300))
    for axes, symmetry, name in zip(all_axes, (1, -1), ("Symmetric", "Antisymmetric")):
        product = np.prod(theory.pair_factors(2 * np.pi / wavelength, core, symmetry), axis=0)
        axes.contourf(wavelength, core, product, [0, np.inf], colors=["#dfe3ea"])
        for factor in theory.pair_factors(2 * np.pi / wavelength, core, symmetry):
            axes.contour(wavelength, core, factor, [0], colors=INK, linewidths=0.6)
        ours = tables.where(growing, symmetric=symmetry > 0)
        dots = axes.scatter(
            ours["wavelength"], ours["core"], 7, ours["growth_rate"], cmap="plasma_r", vmin=0, vmax=0.14
        )
        axes.set_xscale("log")
        drawing.label(axes, f"{name} waves grow in the grey", "wavelength Λ", "ε" if symmetry > 0 else "", False)
    figure.colorbar(dots, ax=all_axes, label="growth rate, by wakelab stability")
    symmetric = tables.where(growing, symmetric=1)
    factors = theory.pair_factors(2 * np.pi / symmetric["wavelength"], symmetric["core"])
    expected = np.sqrt(np.prod(factors, axis=0)) / (2 * np.pi)
    others = len(growing["core"]) - len(symmetric["core"])
    return Drawing(
        {"margerit-3": figure},
        [
            agreement(
                "Growth rate of every symmetric wave that grows", "Eq 4", symmetric["growth_rate"], expected, 0.01
            ),
            Finding("Long antisymmetric waves that grow", "None", str(others or "None"), others == 0),
        ],
    )


def compute_periods(runner: Runner, data: Path) -> None:
    def row(runner: Runner, core: float) -> dict[str, float]:
        end, periods = theory.pair_period(SHORT_WAVE, core) / 10, {"core": core}
        for name, preset in (("pair", "pair-oscillation"), ("line", "bending-wave")):
            for equation, nodes in (("m1", 256), ("dispersive", 64)):
                run = runner.run(f"{name}-{equation}-{core}", preset, settings(core, end, nodes, equation))
                periods[f"{name}_{equation}"] = period(run)
        return periods

    tables.write(data / "periods.csv", tables.from_rows(runner.each(row, CORES)))


def draw_periods(data: Path) -> Drawing:
    ours, findings = tables.read(data / "periods.csv"), []
    figure, all_axes = drawing.panels(1, 2)
    cores = ours["core"]
    for axes, name, title, equation, law in (
        (all_axes[0], "pair", "Figure 4: a wave on a pair", "Eq 2", partial(theory.pair_period, SHORT_WAVE)),
        (
            all_axes[1],
            "line",
            "Figure 24: on one vortex",
            "Eq D5",
            partial(theory.line_period, SHORT_WAVE),
        ),
    ):
        drawing.theory_and_runs(axes, (span(cores), law(span(cores))), (cores, ours[f"{name}_m1"]), equation)
        axes.plot(cores, ours[f"{name}_dispersive"], "o", color=BLUE, fillstyle="none", label="runs, default equation")
        drawing.label(axes, title, "ε", "period T")
        findings.append(agreement(f"{title}, by M1", equation, ours[f"{name}_m1"], law(cores), TOLERANCE))
    shorter = percent(1 - ours["line_dispersive"][-1] / ours["line_m1"][-1])
    findings.append(Finding("The period by the default equation at ε = 0.1", "", f"{shorter} shorter than by M1"))
    return Drawing({"margerit-4": figure}, findings)


def compute_crow(runner: Runner, data: Path) -> None:
    def row(runner: Runner, case: tuple[float, float]) -> dict[str, float]:
        core, flux = case
        wavelength, _, angle = theory.crow_mode(core * np.exp(2 * flux**2))
        changes = settings(core, 5, 100) | {"parameters.wavelength": wavelength, "parameters.amplitude": 0.001}
        for number, plane in enumerate((angle, 180 - angle)):
            changes |= {f"vorticity.{number}.perturbation.angle": plane, f"vorticity.{number}.axial_flux": flux * core}
        run = runner.run(f"{core}-{flux}", "crow", changes)
        rate = tables.growth_rate(run.diagnostics("filament0_amplitude"), "filament0_amplitude", 0, 5)
        return {"core": core, "flux": flux, "growth_rate": rate, "angle": run.last("filament0_angle")}

    cases = [(core, flux) for flux in (0, 0.6) for core in CORES]
    tables.write(data / "modes.csv", tables.from_rows(runner.each(row, cases)))


def draw_crow(data: Path) -> Drawing:
    modes, findings = tables.read(data / "modes.csv"), []
    figure, all_axes = drawing.panels(1, 2)
    for flux, colour, name in ((0, ORANGE, "no axial flux"), (0.6, GREEN, "m₀/Γ = 0.6")):
        ours = tables.where(modes, flux=flux)
        # A jet acts as a thicker core does, through C_w.
        curve, expected = (
            np.array([theory.crow_mode(core * np.exp(2 * flux**2)) for core in cores])
            for cores in (span(CORES), ours["core"])
        )
        for n, (axes, column) in enumerate(zip(all_axes, ("growth_rate", "angle")), 1):
            axes.plot(span(CORES), curve[:, n], color=colour, linewidth=1.2, label=f"Eq {3 + n}, {name}")
            axes.plot(
                ours["core"], ours[column], "x", color=colour, markersize=7, markeredgewidth=1.5, label="runs, M1"
            )
            quantity = f"{column.replace('_', ' ').capitalize()}, {name}"
            findings.append(agreement(quantity, f"Eq {3 + n}", ours[column], expected[:, n], TOLERANCE))
    drawing.label(all_axes[0], "Figure 5: the fastest Crow wave", "ε", "growth rate β")
    drawing.label(all_axes[1], "Its plane", "ε", "angle θ, degrees", False)
    return Drawing({"margerit-5": figure}, findings)


PROFILES = {"gaussian": BLUE, "rankine": ORANGE, "witch_hat": GREEN}


def compute_profiles(runner: Runner, data: Path) -> None:
    radii = np.arange(1, 151) / 50
    swirls = {"radius": radii}
    for profile in PROFILES:
        vortex = f"[{{kind='vortex', position=[0, 0], circulation=1, core={{profile='{profile}', radius=1}}}}]"
        changes = {"vorticity": vortex, "solver.spacing": 0.02, "time.end": 1e-6, "output.every": 1e-6}
        probes: Settings = {"output.probes": [[radius, 0] for radius in radii.tolist()], "tracers": []}
        names = [f"probe{n}_v" for n in range(len(radii))]
        rows = runner.run(profile, "lamb-oseen", {**NO_FIELDS, **changes, **probes, "sliders": []}).diagnostics(*names)
        swirls[profile] = np.array([rows[name][0] for name in names])
    tables.write(data / "swirl.csv", swirls)


def draw_profiles(data: Path) -> Drawing:
    ours, findings = tables.read(data / "swirl.csv"), []
    figure, (vorticity, swirl) = drawing.panels(1, 2)
    radii = ours["radius"]
    hat = np.minimum(radii, np.sqrt(3))
    enclosed = (1 - np.exp(-(radii**2)), np.minimum(radii, 1) ** 2, hat**2 * (1 - hat * 2 / 3**1.5))
    for (profile, colour), circulation in zip(PROFILES.items(), enclosed):
        name, expected = profile.replace("_", "-").capitalize(), circulation / (2 * np.pi * radii)
        for values, style, every in ((expected, "-", 1), (ours[profile], "x", 7)):
            options = {"color": colour, "markevery": every, "label": name if every == 1 else None}
            vorticity.plot(radii, np.gradient(radii * values, radii, edge_order=2) / radii, style, **options)
            swirl.plot(radii, values, style, **options)
        findings.append(agreement(f"Swirl of a {name} core on a grid", "Appendix B.2", ours[profile], expected, 0.01))
    drawing.label(vorticity, "Figure 19: the formulas (lines) and wakelab (crosses)", "η = r/δ", "vorticity ζδ²/Γ")
    drawing.label(swirl, "", "η = r/δ", "swirl vδ/Γ", False)
    return Drawing({"margerit-19": figure}, findings)


def compute_rings(runner: Runner, data: Path) -> None:
    def wavy(amplitude: float) -> Settings:
        return {"vorticity.0.modes.0.radial": amplitude}

    def row(runner: Runner, core: float) -> dict[str, float]:
        round_ring = runner.run(f"round-{core}", "ring-standing-wave", {**settings(core, 1, 100), **wavy(0)})
        end = theory.ring_period(3, core) / 10
        wave = runner.run(f"wave-{core}", "ring-standing-wave", {**settings(core, end, 256), **wavy(0.01)})
        pair = runner.run(f"pair-{core}", "rings-steady", settings(core, 0.1, 100))
        speeds = {"speed": round_ring.last("filament0_x"), "pair_speed": pair.last("filament1_x") / 0.1}
        return {"core": core, "period": period(wave), **speeds}

    tables.write(data / "rings.csv", tables.from_rows(runner.each(row, RING_CORES)))
    speeds, instant = {}, 1e-6
    for core in (0.02, 0.15):
        for equation in ("m1", "callegari_ting"):
            changes = {
                **settings(core, instant, 256, equation),
                **wavy(0.01),
                "output.ezvortex": "{epsilon=1, history=true}",
            }
            before, after = runner.run(f"{equation}-{core}", "ring-standing-wave", changes).centrelines("history.dat")[
                :, 0
            ]
            speeds[f"{equation}_{core}"] = (after - before)[:, 0] / instant
    tables.write(data / "nodes.csv", speeds)


def draw_rings(data: Path) -> Drawing:
    ours, nodes, findings = tables.read(data / "rings.csv"), tables.read(data / "nodes.csv"), []
    figure, (speed, wave, binormal, pair) = drawing.panels(2, 2)
    cores = ours["core"]
    for axes, column, title, equation, law in (
        (
            speed,
            "speed",
            "Figure 20: speed of a ring",
            "Eq D1",
            partial(theory.ring_speed, 1),
        ),
        (wave, "period", "Figure 21: period of its mode 3", "Eq D2", partial(theory.ring_period, 3)),
        (
            pair,
            "pair_speed",
            "Figure 23: speed of a steady pair",
            "Eq D4",
            partial(theory.ring_pair_speed, 0.5),
        ),
    ):
        drawing.theory_and_runs(axes, (span(cores), law(span(cores))), (cores, ours[column]), equation)
        drawing.label(axes, title, "ε", "period T" if column == "period" else "speed V")
        findings.append(agreement(title, equation, ours[column], law(cores), TOLERANCE))
    binormal.plot(nodes["m1_0.15"], color=ORANGE, label="M1")
    binormal.plot(nodes["callegari_ting_0.15"], "--", color=INK, linewidth=1.2, label="Callegari and Ting")
    binormal.margins(y=0.35)
    drawing.label(binormal, "Figure 22: that mode at ε = 0.15", "node", "binormal velocity")
    for core, claim in ((0.02, "No difference"), (0.15, "A visible difference")):
        reference = nodes[f"callegari_ting_{core}"]
        difference = percent(np.abs(nodes[f"m1_{core}"] - reference).max() / np.ptp(reference))
        findings.append(
            Finding(f"Figure 22: M1 beside Callegari and Ting, ε = {core}", claim, f"{difference} of the wave's range")
        )
    return Drawing({"margerit-20": figure}, findings)


FIGURES = [
    Figure("margerit-3", compute_diagram, draw_diagram),
    Figure("margerit-4", compute_periods, draw_periods),
    Figure("margerit-5", compute_crow, draw_crow),
    Figure("margerit-19", compute_profiles, draw_profiles),
    Figure("margerit-20", compute_rings, draw_rings),
]
