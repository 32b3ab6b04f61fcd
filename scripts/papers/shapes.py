"""The centrelines of filaments at a few times, as a table."""

from collections.abc import Sequence

import numpy as np
import tables
from runs import Run, Settings
from tables import Table

WITH_HISTORY: Settings = {"output.ezvortex": "{epsilon=1, history=true}"}


def of_run(run: Run, fractions: Sequence[float]) -> Table:
    """The shapes at the rows nearest to these fractions of a run that had WITH_HISTORY, and at its end."""
    times, history = run.diagnostics()["time"], run.centrelines("history.dat")
    rows = [int(np.abs(times[: len(history)] - fraction * times[-1]).argmin()) for fraction in fractions]
    frames = [(times[row], history[row]) for row in rows] + [(times[-1], run.centrelines("fc.dat")[0])]
    strengths = [line for line in (run.folder / "fc.dat").read_text().splitlines() if line.startswith("gamma_param")]
    circulations = [float(line.split("=")[1].split(",")[0]) for line in strengths]
    return tables.stacked(
        {
            name: np.broadcast_to(values, len(nodes))
            for name, values in zip(
                ("time", "filament", "circulation", "x", "y", "z"), (time, n, circulations[n], *nodes.T)
            )
        }
        for time, frame in frames
        for n, nodes in enumerate(frame)
    )
