"""Steady densities and currents in media that only absorb."""

from typing import Any

import numpy as np
from scipy.integrate import quad


def bickley(order: int, depth: float) -> float:
    return float(quad(lambda angle: np.cos(angle)**(order - 1) * np.exp(-depth / np.cos(angle)),
                      0, np.pi / 2, epsabs=0, epsrel=1e-11)[0])


def point_density(dimension: int, distance: float, depth: float) -> float:
    """From a source of strength 1, behind this optical depth."""
    if dimension == 2:
        return bickley(1, depth) / (2 * np.pi * distance)
    return float(np.exp(-depth) / (4 * np.pi * distance**2))


def current_through_side(source: Any, depth_along: Any, low: float = 0, high: float = 1) -> float:
    """What a source of strength 1 in the plane sends through x = 1, between two values of y.
    `depth_along` gives the optical depth for a unit vector and a length."""
    def transmitted(angle: float) -> float:
        direction = np.array([np.cos(angle), np.sin(angle)])
        return bickley(2, depth_along(direction, (1 - source[0]) / direction[0]))

    angles = [np.arctan2(y - source[1], 1 - source[0]) for y in (low, high)]
    return float(quad(transmitted, *angles, epsabs=0, epsrel=1e-7, limit=200)[0] / (2 * np.pi))


def chord(start: Any, direction: Any, length: float, centre: Any, radius: float) -> float:
    """The length of the part of a segment that lies in a ball."""
    middle = np.dot(np.subtract(centre, start), direction)
    square = radius**2 + middle**2 - np.sum(np.subtract(centre, start)**2)
    if square <= 0:
        return 0.0
    return float(np.ptp(np.clip([middle - np.sqrt(square), middle + np.sqrt(square)], 0, length)))
