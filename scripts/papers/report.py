"""What a figure is, and how its findings get into docs/papers.md."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from runs import Runner
from tables import Array, Table


@dataclass(frozen=True)
class Finding:
    """One row of a figure's table."""

    quantity: str
    reference: str
    ours: str
    # Only a row with a tolerance can fail.
    holds: bool = True


@dataclass(frozen=True)
class Drawing:
    # Each Matplotlib figure, by the name of its file.
    pictures: dict[str, Any]
    findings: list[Finding]


@dataclass(frozen=True)
class Figure:
    """The runs behind one or more of a paper's figures. `compute` fills a folder, and `draw` needs nothing else."""

    name: str
    compute: Callable[[Runner, Path], object]
    draw: Callable[[Path], Drawing]


def percent(fraction: float) -> str:
    return f"{np.format_float_positional(100 * fraction, 2, fractional=False, trim='-')}%"


def agreement(quantity: str, reference: str, ours: Array, expected: Array, tolerance: float) -> Finding:
    """The largest relative difference, which must be within the tolerance."""
    worst = float(np.max(np.abs(ours / expected - 1)))
    return Finding(
        quantity, f"{reference}, within {percent(tolerance)}", f"Within {percent(worst)}", worst <= tolerance
    )


def close(quantity: str, source: str, ours: float, expected: float, tolerance: float) -> Finding:
    """One number, which must be within the relative tolerance."""
    reference = f"{expected:#.3g}".rstrip(".") + f" ({source}), within {percent(tolerance)}"
    return Finding(quantity, reference, f"{ours:#.3g}".rstrip("."), abs(ours / expected - 1) <= tolerance)


def describe_cost(cost: Table) -> str:
    steps, seconds, threads, memory = (cost[name][0] for name in ("steps", "seconds", "threads", "memory"))
    return f"{steps:.0f} steps in {seconds / 60:.0f} min on {threads:.0f} threads, with {memory / 1e9:.1f} GB"


def with_findings(page: str, name: str, findings: list[Finding]) -> str:
    """Replaces the table that follows the figure's mark in the page."""
    rows = [
        f"| {row.quantity} | {row.reference} | {row.ours}{'' if row.holds else ' (**missed**)'} |\n" for row in findings
    ]
    table = "| Quantity | Paper or reference | wakelab |\n|---|---|---|\n" + "".join(rows)
    page, count = re.subn(rf"(<!-- {name} -->\n)(\|.*\n)*", lambda match: match[1] + table, page)
    if count != 1:
        raise SystemExit(f"docs/papers.md needs one line <!-- {name} --> for the table of that figure")
    return page
