"""`make papers`: draws the figures of docs/papers.md from the numbers in docs/papers/data, and fills in its tables."""

import argparse
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import chatelain
import drawing
import kudela
import margerit_linear
import margerit_wakes
import winckelmans_filaments
import winckelmans_grids
import winckelmans_planes
from report import Figure, with_findings
from runs import ROOT, Runner

PAGE, PICTURES, DATA = ROOT / "docs/papers.md", ROOT / "docs/papers", ROOT / "docs/papers/data"
FIGURES = {
    figure.name: figure
    for figure in (
        *winckelmans_planes.FIGURES,
        *winckelmans_filaments.FIGURES,
        *winckelmans_grids.FIGURES,
        *chatelain.FIGURES,
        *kudela.FIGURES,
        *margerit_linear.FIGURES,
        *margerit_wakes.FIGURES,
    )
}

# These findings are outside their tolerance. The page marks them and discusses each.
KNOWN_MISSES = {"Lengths of the two eddies at Re 125", "Growth rate of the wave on a weak vortex, σt₀"}


def rerun(figure: Figure, binary: Path) -> None:
    """The kept numbers are replaced only once the new ones are complete."""
    runner = Runner(binary.resolve(), ROOT / "target/papers" / figure.name)
    runner.start_afresh_if_complete()
    print(
        f"Running {figure.name} in {runner.folder.relative_to(ROOT)}. If this is stopped, the same command continues it."
    )
    fresh = runner.folder / "data"
    shutil.rmtree(fresh, ignore_errors=True)
    fresh.mkdir(parents=True)
    figure.compute(runner, fresh)
    shutil.copytree(fresh, DATA / figure.name, dirs_exist_ok=True)
    runner.mark_complete()


def draw(figures: list[Figure], folder: Path) -> tuple[str, list[str]]:
    """Draws into a folder. It returns the page with its new tables, and the findings that are outside their tolerance."""
    page, misses = PAGE.read_text(encoding="utf-8"), []
    for figure in figures:
        if not (DATA / figure.name).exists():
            print(f"{figure.name} has not been run; `make papers FIGURE={figure.name} RERUN=1` runs it.")
            continue
        drawn = figure.draw(DATA / figure.name)
        for name, picture in drawn.pictures.items():
            drawing.save(picture, folder / f"{name}.png")
        page = with_findings(page, figure.name, drawn.findings)
        misses += [
            f"{figure.name}: {row.quantity}: {row.ours}, against {row.reference}"
            for row in drawn.findings
            if not (row.holds or row.quantity in KNOWN_MISSES)
        ]
    return page, misses


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--figure", choices=FIGURES, help="the one figure to draw")
    parser.add_argument("--rerun", type=Path, metavar="WAKELAB", help="first repeat the runs with this binary")
    parser.add_argument("--check", action="store_true", help="change nothing, and fail if the page is out of date")
    arguments = parser.parse_args()
    figures = [FIGURES[arguments.figure]] if arguments.figure else list(FIGURES.values())
    if arguments.rerun:
        for figure in figures:
            rerun(figure, arguments.rerun)
    with TemporaryDirectory() as scratch:
        page, faults = draw(figures, Path(scratch) if arguments.check else PICTURES)
    if not arguments.check:
        PAGE.write_text(page, encoding="utf-8")
    elif page != PAGE.read_text(encoding="utf-8"):
        faults.append("The tables of docs/papers.md are out of date; run `make papers`.")
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
