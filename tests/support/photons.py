"""A particle Monte Carlo code for a pencil on a half-space: an answer that shares nothing with the
program."""

from typing import Any

import numpy as np


def scattered(random: Any, directions: Any, anisotropy: float) -> Any:
    """New directions by the phase function of Henyey and Greenstein."""
    g = anisotropy
    ratio = (1 - g**2) / (1 - g + 2 * g * random.random(len(directions)))
    cosines = ((1 + g**2 - ratio**2) / (2 * g))[:, None]
    across = np.cross(directions, random.normal(size=directions.shape))
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    return cosines * directions + np.sqrt(np.maximum(1 - cosines**2, 0)) * across


def reflected_into_rings(scattering: float, absorption: float, anisotropy: float, radii: Any,
                         n_photons: int, seed: int) -> tuple[Any, Any]:
    """The share of a normal pencil that leaves between each two `radii`, and its standard error."""
    random = np.random.default_rng(seed)
    places = np.zeros((n_photons, 3))
    directions = np.tile([0.0, 0, 1], (n_photons, 1))
    counts = np.zeros(len(radii) - 1)
    while len(places) > 0:
        ends = places + directions * random.exponential(1 / (scattering + absorption),
                                                        (len(places), 1))
        leaves = ends[:, 2] < 0
        exits = places[leaves] - directions[leaves] * (places[leaves, 2:] / directions[leaves, 2:])
        counts += np.histogram(np.hypot(exits[:, 0], exits[:, 1]), radii)[0]
        goes_on = ~leaves & (random.random(len(places)) * (scattering + absorption) < scattering)
        places = ends[goes_on]
        directions = scattered(random, directions[goes_on], anisotropy)
    return counts / n_photons, np.sqrt(counts) / n_photons
