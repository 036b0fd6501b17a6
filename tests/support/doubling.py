"""Steady layers by doubling and adding: an answer that shares no method with the program.

Vectors hold the currents of the directions. The last direction is the beam's, and nothing scatters
into it. Moments past the rule's reach count as forward scattering.
"""

from dataclasses import dataclass
from typing import Any, Sequence

import numpy as np
from numpy.polynomial import legendre


@dataclass
class Layer:
    depth: float
    albedo: float
    # The anisotropy of Henyey and Greenstein, or the moments from χ₁ on.
    phase: Any = 0.0


@dataclass
class Response:
    """To what comes from the left, and from the right."""

    reflection: Any
    transmission: Any
    back_reflection: Any
    back_transmission: Any

    def then(self, other: "Response") -> "Response":
        one = np.eye(len(self.reflection))
        down = np.linalg.solve(one - self.back_reflection @ other.reflection, self.transmission)
        up = np.linalg.solve(one - other.reflection @ self.back_reflection, other.back_transmission)
        return Response(self.reflection + self.back_transmission @ other.reflection @ down,
                        other.transmission @ down,
                        other.back_reflection + other.transmission @ self.back_reflection @ up,
                        self.back_transmission @ up)


def composite_rule(ends: Sequence[float], counts: Sequence[int]) -> tuple[Any, Any]:
    nodes, weights = [], []
    for left, right, count in zip(ends, ends[1:], counts):
        x, w = legendre.leggauss(count)  # type: ignore[no-untyped-call]
        nodes.append(left + (right - left) * (x + 1) / 2)
        weights.append((right - left) * w / 2)
    return np.concatenate(nodes), np.concatenate(weights)


class Stack:
    def __init__(self, layers: Sequence[Layer], ground: float = 0, cosine: float = 1,
                 points: int = 24):
        self.layers = layers
        self.ground = ground
        self.n_moments = 2 * points
        mu, w = composite_rule([0, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 1], [3, 4, 5, 6, 10, points])
        self.mu, self.w = np.append(mu, cosine), np.append(w, 0)
        self.one = np.eye(len(self.mu))
        self.beam = self.one[-1]
        # Of f = 1, over the current 1/4 that it has.
        self.diffuse = 2 * self.mu * self.w

    def rates(self, layer: Layer) -> tuple[Any, Any]:
        """For a unit of depth: the change of the currents that go on, and those turned back."""
        degrees = np.arange(self.n_moments + 1)
        chi = (np.pad([1, *layer.phase], (0, len(degrees)))[:len(degrees)]
               if np.ndim(layer.phase) else float(layer.phase)**degrees)
        p = legendre.legvander(self.mu, self.n_moments)  # type: ignore[no-untyped-call]
        on, back = (layer.albedo * self.w[:, None] * ((p * (degrees + 0.5) * (chi - chi[-1]) * sign)
                                                      @ p.T) for sign in (1, (-1)**degrees))
        loss = (on + back).sum(axis=0) + 1 - layer.albedo
        return (on - np.diag(loss)) / self.mu, back / self.mu

    def response(self, layer: Layer, share: float = 1) -> Response:
        depth = share * layer.depth
        doublings = max(0, int(np.log2(max(depth, 1e-30) / 1e-9)))
        on, back = (depth / 2**doublings * rate for rate in self.rates(layer))
        even, odd = (np.linalg.solve(self.one - rate / 2, rate) for rate in (on + back, on - back))
        # T − I keeps the digits of a thin layer.
        r, d = (even - odd) / 2, (even + odd) / 2
        for _ in range(doublings):
            t = self.one + d
            echo = np.linalg.solve(self.one - r @ r, r @ r @ t)
            r, d = r + t @ r @ (t + echo), 2 * d + d @ d + t @ echo
            if layer.albedo == 1:
                d -= np.diag((r + d).sum(axis=0))
        return Response(r, self.one + d, r, self.one + d)

    def joined(self, layers: Sequence[Response]) -> list[Response]:
        """Of the first 0, 1, 2, … layers."""
        parts = [Response(0 * self.one, self.one, 0 * self.one, self.one)]
        for layer in layers:
            parts.append(parts[-1].then(layer))
        return parts

    def between(self, above: Response, below: Any, entering: Any) -> tuple[Any, Any]:
        """The currents to the right and to the left, over something that reflects as `below`."""
        down = np.linalg.solve(self.one - above.back_reflection @ below,
                               above.transmission @ entering)
        return down, below @ down

    def ground_reflection(self) -> Any:
        return self.ground * np.outer(self.diffuse, np.ones_like(self.mu))

    def currents(self, entering: Any) -> tuple[float, float]:
        """What leaves on the left, and what reaches the ground."""
        whole = self.joined([self.response(layer) for layer in self.layers])[-1]
        down, up = self.between(whole, self.ground_reflection(), entering)
        return (whole.reflection @ entering + whole.back_transmission @ up).sum(), down.sum()

    def densities(self, entering: Any, shares: Sequence[float]) -> Any:
        """ρ by layer and place, at ascending shares of each layer's depth that end with 1."""
        slices = [self.response(layer, share) for layer in self.layers
                  for share in np.diff([0, *shares])]
        values, below = [], self.ground_reflection()
        for above, piece in zip(self.joined(slices)[:0:-1], slices[::-1]):
            values.append((sum(self.between(above, below, entering)) / self.mu).sum())
            below = piece.then(Response(below, 0 * below, 0 * below, 0 * below)).reflection
        return np.reshape(values[::-1], (len(self.layers), -1))
