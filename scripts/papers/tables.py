"""Tables of numbers in CSV files: those that wakelab writes, and those that are kept for each figure."""

import csv
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Table = dict[str, Array]


def read(path: Path) -> Table:
    """An empty cell is NaN."""
    with path.open(newline="") as file:
        names, *rows = csv.reader(file)
    return {name: np.array([float(row[n] or "nan") for row in rows]) for n, name in enumerate(names)}


def write(path: Path, table: Mapping[str, ArrayLike], digits: int = 7) -> None:
    columns = np.column_stack([np.asarray(column, float) for column in table.values()])
    np.savetxt(path, columns, f"%.{digits}g", ",", header=",".join(table), comments="")


def from_rows(rows: Iterable[Mapping[str, float]]) -> Table:
    listed = list(rows)
    return {name: np.array([row[name] for row in listed]) for name in listed[0]}


def stacked(tables: Iterable[Table]) -> Table:
    listed = list(tables)
    return {name: np.concatenate([table[name] for table in listed]) for name in listed[0]}


def where(table: Table, **values: float) -> Table:
    """The rows in which the named columns have these values."""
    kept = np.all([np.isclose(table[name], value) for name, value in values.items()], axis=0)
    return {name: column[kept] for name, column in table.items()}


def growth_rate(table: Table, column: str, start: float, end: float) -> float:
    """The mean rate at which a column grows exponentially between two times."""
    first, last = np.interp([start, end], table["time"], np.log(table[column]))
    return float((last - first) / (end - start))
