"""Runs a flow with the pseudo-spectral solver fluidsim, at its own default time step.

Usage: spectral.py FLOW NODES BOX

It prints the milliseconds of the time stepping, the number of steps, and then the final velocity at the points that it
reads from the standard input. The flows are those of `crate/benches/accuracy-*.toml`.
"""

import contextlib
import sys
import time

import numpy as np
from fluidsim.solvers.ns3d.solver import Simul
from numpy.typing import NDArray

Array = NDArray[np.float64]

RING_CORE = 0.2


def taylor_green(x: Array, y: Array, z: Array) -> list[Array]:
    return [
        -np.cos(x) * np.sin(y) * np.sin(z),
        -np.sin(x) * np.cos(y) * np.sin(z),
        2 * np.sin(x) * np.sin(y) * np.cos(z),
    ]


def ring(x: Array, y: Array, z: Array) -> list[Array]:
    radius = np.maximum(np.hypot(y, z), 1e-12)
    omega = np.exp(-(x**2 + (radius - 1) ** 2) / RING_CORE**2) / (np.pi * RING_CORE**2)
    return [0 * omega, -omega * z / radius, omega * y / radius]


# The vorticity, the viscosity and the end time of each flow.
FLOWS = {"eddies": (taylor_green, 1 / 400, 3.0), "ring": (ring, 1e-3, 2.0)}


def run(flow: str, nodes: int, box: float, points: Array) -> list[float]:
    vorticity, viscosity, end = FLOWS[flow]
    params = Simul.create_default_params()
    params.oper.nx = params.oper.ny = params.oper.nz = nodes
    params.oper.Lx = params.oper.Ly = params.oper.Lz = box
    params.nu_2 = viscosity
    params.init_fields.type = "in_script"
    params.time_stepping.t_end = end
    params.time_stepping.deltat_max = params.time_stepping.deltat0 = end
    params.output.HAS_TO_SAVE = False
    params.output.periods_print.print_stdout = 0
    simulation = Simul(params)
    operators, stepping = simulation.oper, simulation.time_stepping

    omega = vorticity(*(coordinate - box / 2 for coordinate in operators.get_XYZ_loc()))
    curl = operators.rotfft_from_vecfft(*(operators.fft(component) for component in omega))
    velocity = [component / operators.K2_not0 for component in curl]
    operators.dealiasing(*velocity)
    simulation.state.init_statespect_from(vx_fft=velocity[0], vy_fft=velocity[1], vz_fft=velocity[2])
    simulation.state.statephys_from_statespect()

    # Its own loop would pass the end time, so the last step is cut short here.
    start, now, steps = time.perf_counter(), 0.0, 0
    while now < end - 1e-9:
        stepping.compute_time_increment_CLF()
        stepping.deltat = min(stepping.deltat, end - now)
        stepping.one_time_step_computation()
        now, steps = now + stepping.deltat, steps + 1
    milliseconds = 1000 * (time.perf_counter() - start)

    waves = np.exp(2j * np.pi * np.fft.fftfreq(nodes, box / nodes) * (points + box / 2)[..., None])
    values = []
    for name in ("vx", "vy", "vz"):
        modes = np.fft.fftn(simulation.state.get_var(name)) / nodes**3
        values.append(np.einsum("kji,pi,pj,pk->p", modes, *waves.transpose(1, 0, 2), optimize=True).real)
    return [milliseconds, steps, *np.transpose(values).ravel()]


with contextlib.redirect_stdout(sys.stderr):
    numbers = run(sys.argv[1], int(sys.argv[2]), float(sys.argv[3]), np.loadtxt(sys.stdin).reshape(-1, 3))
print(*numbers)
