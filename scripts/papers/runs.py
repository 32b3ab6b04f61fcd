"""Runs cases with the command line, and reads what it writes."""

import base64
import json
import os
import re
import shutil
import subprocess
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import tables
from PIL import Image
from tables import Array, Table

ROOT = Path(__file__).resolve().parents[2]
RECORDINGS = ROOT / "web/public/recordings"

Settings = Mapping[str, object]
Item = TypeVar("Item")
Result = TypeVar("Result")

NO_FIELDS: Settings = {"output.vtk": "false", "output.png": "false"}
# Pictures are then written only at the start and at each stop.
PICTURES: Settings = {"output.vtk": "false", "output.replay": "false", "output.fields_every": 1e9}


@dataclass(frozen=True)
class Run:
    """The results of a finished run."""

    folder: Path

    def diagnostics(self, *columns: str) -> Table:
        table = tables.read(self.folder / "diagnostics.csv")
        return {name: table[name] for name in ("time", *columns)}

    def last(self, column: str) -> float:
        return float(self.diagnostics(column)[column][-1])

    def summary(self) -> Any:
        return json.loads((self.folder / "summary.json").read_text())

    def cost(self) -> Table:
        summary = self.summary()
        seconds = summary["step_seconds"] * summary["steps"] / summary["timed_steps"]
        cost = {"steps": summary["steps"], "seconds": seconds, "threads": summary["threads"]}
        return tables.from_rows([cost | {"memory": summary["peak_memory"]}])

    def keep_picture(self, name: str, target: Path) -> None:
        with Image.open(self.folder / name) as picture:
            picture.save(target, optimize=True)

    def centrelines(self, name: str) -> Array:
        """The nodes in an EZ-Vortex file, by frame, filament, node and axis. The first node is repeated as the last."""
        header, *frames = re.split(r"Ascii.*\n", (self.folder / name).read_text())
        count = header.count("gamma_param")
        return np.array([np.array(frame.split(), float).reshape(count, -1, 3)[:, 1:-1] for frame in frames])

    def grids(self) -> list[list[int]]:
        """The nodes along each axis of the first and the last grid. A sparse one counts as the box round its patches."""
        first, *_, last = sorted((self.folder / "fields").glob("*.vt[im]"))
        return [grid_of(first), grid_of(last)]

    def tracers(self) -> Array:
        """The tracers' positions, by the time of output, tracer and axis."""
        paths = sorted((self.folder / "tracers").glob("*.vtp"))
        return np.array([array_in(path, "position", "<f8").reshape(-1, 3) for path in paths])

    def vorticity(self, row: int) -> Array:
        """The vorticity on a single-precision 3-D grid at a row of the diagnostics, by z, y, x and component."""
        path = self.folder / f"fields/fields_{row:05}.vti"
        values = array_in(path, "vorticity", "<f4")
        return np.asarray(values, float).reshape(*grid_of(path)[::-1], 3)


def array_in(path: Path, name: str, kind: str) -> Any:
    """An array of a VTK file. Eight bytes of length come before its values."""
    text = path.read_bytes()
    encoded = between(text[text.index(f'Name="{name}"'.encode()) :], b">", b"<")
    return np.frombuffer(base64.b64decode(encoded), kind, offset=8)


def grid_of(path: Path) -> list[int]:
    """The nodes along each axis of a VTK image, or of the box round the images that a .vtm file lists."""
    names = re.findall(r'file="(.*?)"', path.read_text()) if path.suffix == ".vtm" else [path.name]
    corners = []
    for name in names:
        with (path.parent / name).open("rb") as file:
            start = file.read(1000)
        extent, origin, spacing = (
            np.array(between(start, key + b'="', b'"').split(), float)
            for key in (b"WholeExtent", b"Origin", b"Spacing")
        )
        corners += list(extent.reshape(3, 2).T + origin / spacing)
    return [round(cells) + 1 for cells in np.ptp(corners, axis=0)]


def between(text: bytes, start: bytes, end: bytes) -> bytes:
    first = text.index(start) + len(start)
    return text[first : text.index(end, first)]


@dataclass(frozen=True)
class Runner:
    """Runs the cases of one figure. Each continues from its checkpoint, so a figure that was killed loses little."""

    binary: Path
    folder: Path
    threads: int | None = None

    def command(self, verb: str, case: str, settings: Settings, *flags: object) -> str:
        """A `case` is the name of a preset."""
        changes = [word for path, value in settings.items() for word in ("--set", f"{path}={value}")]
        words = [self.binary, verb, ROOT / f"crate/cases/{case}.toml", *changes, *flags]
        done = subprocess.run([str(word) for word in words], capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise SystemExit(f"wakelab {verb} {case} failed:\n{done.stderr}")
        return done.stdout

    def run(self, name: str, case: str, settings: Settings) -> Run:
        threads = ["--threads", self.threads] if self.threads else []
        self.command("run", case, settings, "--out", self.folder / name, "--resume", *threads)
        return Run(self.folder / name)

    def run_with_stops(self, name: str, case: str, settings: Settings, stops: Sequence[float | str]) -> Run:
        """Runs to each time in turn, and leaves its picture as stop-0.png, stop-1.png and so on. A stop may be 0."""
        folder = self.folder / name
        for number, time in enumerate(stops):
            picture = folder / f"stop-{number}.png"
            if picture.exists():
                continue
            self.run(name, case, {**settings, "time.end": time or stops[1]})
            frames = sorted((folder / "frames").glob("*.png"))
            os.link(frames[-1 if time else 0], picture)
        return Run(folder)

    def each(self, work: Callable[["Runner", Item], Result], items: Iterable[Item]) -> list[Result]:
        """Does the work for small cases side by side, with one thread for each."""
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            return list(pool.map(lambda item: work(replace(self, threads=1), item), items))

    def publish_recording(self, run: Run, preset: str) -> None:
        """Puts a small copy of a run's recording in the page's gallery."""
        RECORDINGS.mkdir(exist_ok=True)
        files = [run.folder / "replay.wakelab", RECORDINGS / f"{preset}.wakelab"]
        subprocess.run([self.binary, "shrink", *files, "--size", "2", "--overwrite"], check=True)

    def start_afresh_if_complete(self) -> None:
        if (self.folder / "complete").exists():
            shutil.rmtree(self.folder)

    def mark_complete(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / "complete").touch()
