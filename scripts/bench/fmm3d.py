"""Prints FMM3D's milliseconds for the velocity of a uniform cloud, and its relative error. Usage: fmm3d.py POINTS EPS"""

import sys
import time

import fmm3dpy
import numpy as np
from numpy.typing import NDArray

SAMPLE = 256


def curl(gradients: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.array([gradients[(a + 2) % 3, (a + 1) % 3] - gradients[(a + 1) % 3, (a + 2) % 3] for a in range(3)])


def measure(points: int, eps: float) -> tuple[float, float]:
    random = np.random.default_rng(0)
    sources = random.random((3, points))
    cloud = {"sources": sources, "charges": random.random((3, points)) - 0.5, "nd": 3}
    start = time.perf_counter()
    fast = fmm3dpy.lfmm3d(eps=eps, pg=2, **cloud)
    seconds = time.perf_counter() - start
    exact = curl(fmm3dpy.l3ddir(targets=sources[:, :SAMPLE], pgt=2, **cloud).gradtarg)
    return 1000 * seconds, float(np.linalg.norm(curl(fast.grad[:, :, :SAMPLE]) - exact) / np.linalg.norm(exact))


print(*measure(int(sys.argv[1]), float(sys.argv[2])))
