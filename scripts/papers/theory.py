"""The linear theory of slender vortices in Margerit 2002, with Γ = 1 and a unit spacing or radius.

It shares no code with wakelab, so it is an independent check. `core` is the radius δ of a Gaussian core.
"""

from typing import Any

import numpy as np
from scipy.integrate import quad
from scipy.optimize import minimize_scalar
from scipy.special import ellipe, ellipk, k0, k1

# C_v of a Gaussian core of unit radius (appendix B.2).
SWIRL_CONSTANT = (1 + np.euler_gamma - np.log(2)) / 2


def rotation(k: Any, core: Any) -> Any:
    """The k²ω̃ of eq 2 and D5: 2π times the rate at which a wave turns on a lone vortex."""
    return k**2 * (np.log(2 / (core * k)) - 0.5 - np.euler_gamma + SWIRL_CONSTANT) / 2


def line_period(k: Any, core: Any) -> Any:
    """Eq D5."""
    return 4 * np.pi**2 / rotation(k, core)


def pair_factors(k: Any, core: Any, symmetry: int = 1) -> tuple[Any, Any]:
    """The two factors under the root of eq 2 (`symmetry` is 1) or eq 3 (-1). A wave grows if their product is positive."""
    chi = k * k1(k)
    psi = k**2 * k0(k) + chi
    return 1 - symmetry * psi + rotation(k, core), 1 + symmetry * chi - rotation(k, core)


def pair_period(k: Any, core: Any) -> Any:
    """Eq 2."""
    first, second = pair_factors(k, core)
    return 4 * np.pi**2 / np.sqrt(-first * second)


def crow_mode(core: float) -> tuple[float, float, float]:
    """The wavelength, the growth rate and the angle of the fastest long wave. Eq 4 is printed a quarter too small."""
    k = minimize_scalar(lambda k: -np.prod(pair_factors(k, core)), bounds=(0.2, 1.2), method="bounded").x
    first, second = pair_factors(k, core)
    return 2 * np.pi / k, np.sqrt(first * second) / (2 * np.pi), np.degrees(np.arctan(np.sqrt(second / first)))


def ring_logarithm(radius: float, core: Any) -> Any:
    """4πR/Γ times the speed of a ring (eq D1)."""
    return np.log(8 * radius / core) + SWIRL_CONSTANT - 1


def ring_speed(radius: float, core: Any) -> Any:
    return ring_logarithm(radius, core) / (4 * np.pi * radius)


def ring_period(n: int, core: Any) -> Any:
    """Eq D2. The paper does not give its two coefficients, which here come from linearising the cut-off integral, eq A3.

    Each is the integral of what a wave adds to the velocity at its crest, without the part that is singular there.
    """

    def axial(angle: float) -> Any:
        chord = 2 * np.sin(angle / 2)
        wave = np.cos(angle) * (1 - np.cos(n * angle)) - n * np.sin(n * angle) * np.sin(angle)
        return wave / chord**3 + n**2 / (2 * chord)

    def radial(angle: float) -> Any:
        chord, crest = 2 * np.sin(angle / 2), np.cos(n * angle)
        wave = 2 * crest - (1 + crest) * (np.cos(angle) + 0.75 * chord**2) + n * np.sin(n * angle) * np.sin(angle)
        return wave / chord**3 - (n**2 - 1) / (2 * chord)

    # The arc that is cut off has a fixed length, so at a crest it spans a smaller angle. That adds the 1.
    g_axial, g_radial = 2 * quad(axial, 0, np.pi)[0], 2 * quad(radial, 0, np.pi)[0] + 1
    speed = ring_logarithm(1, core)
    return 8 * np.pi**2 / np.sqrt((n**2 * speed - g_axial) * ((n**2 - 1) * speed + g_radial))


def ring_pair_speed(ratio: float, core: Any) -> Any:
    """Eq D3 and D4, for an inner ring of unit circulation whose radius is `ratio` times the outer one's."""
    parameter = 4 * ratio / (1 + ratio) ** 2
    first, second = ellipk(parameter) / (1 + ratio), ellipe(parameter) / (1 - ratio)
    outer, inner = ring_logarithm(1, core), ring_logarithm(ratio, core)
    circulations = (second + first - outer / 2) / (first - second - inner / (2 * ratio))
    return ring_speed(ratio, core) + (first + second) / (2 * np.pi * circulations)
