"""Prints the milliseconds of one Euler stage of SophT on an open cube, in f32. Usage: euler_stage.py NODES"""

import sys
import time

import numpy as np
from sopht.simulator import UnboundedNavierStokesFlowSimulator3D


def stage_milliseconds(nodes: int) -> float:
    flow = UnboundedNavierStokesFlowSimulator3D(grid_size=(nodes,) * 3, x_range=1.0, kinematic_viscosity=1e-3)
    flow.vorticity_field[...] = np.sin(6 * flow.position_field[::-1])
    times: list[float] = []
    for _ in range(7):
        start = time.perf_counter()
        flow.time_step(dt=1e-4)
        times.append(time.perf_counter() - start)
    return 1000 * float(np.median(times))


print(stage_milliseconds(int(sys.argv[1])))
