"""Prints the milliseconds that FFTW takes for a real transform and its inverse. Usage: fftw.py BITS SIZE..."""

import sys
import time

import numpy as np
import pyfftw


def pair_milliseconds(bits: int, shape: tuple[int, ...]) -> float:
    field = pyfftw.empty_aligned(shape, f"float{bits}")
    spectrum = pyfftw.empty_aligned((*shape[:-1], shape[-1] // 2 + 1), f"complex{2 * bits}")
    axes = tuple(range(len(shape)))
    forward = pyfftw.FFTW(field, spectrum, axes=axes)
    inverse = pyfftw.FFTW(spectrum, field, axes=axes, direction="FFTW_BACKWARD")
    values = np.random.default_rng(0).random(shape)
    times: list[float] = []
    for _ in range(31):
        field[:] = values
        start = time.perf_counter()
        forward.execute()
        inverse.execute()
        times.append(time.perf_counter() - start)
    return 1000 * float(np.median(times))


print(pair_milliseconds(int(sys.argv[1]), tuple(map(int, sys.argv[2:]))))
