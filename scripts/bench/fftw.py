"""Prints the milliseconds that FFTW takes for a real f32 transform and its inverse. Usage: fftw.py SIZE..."""

import sys
import time

import numpy as np
import pyfftw


def pair_milliseconds(shape: tuple[int, ...]) -> float:
    field = pyfftw.empty_aligned(shape, "float32")
    spectrum = pyfftw.empty_aligned((*shape[:-1], shape[-1] // 2 + 1), "complex64")
    axes = tuple(range(len(shape)))
    forward = pyfftw.FFTW(field, spectrum, axes=axes)
    inverse = pyfftw.FFTW(spectrum, field, axes=axes, direction="FFTW_BACKWARD")
    values = np.random.default_rng(0).random(shape, dtype=np.float32)
    times: list[float] = []
    for _ in range(31):
        field[:] = values
        start = time.perf_counter()
        forward.execute()
        inverse.execute()
        times.append(time.perf_counter() - start)
    return 1000 * float(np.median(times))


print(pair_milliseconds(tuple(map(int, sys.argv[1:]))))
