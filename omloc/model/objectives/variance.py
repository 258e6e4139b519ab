"""sum_i w_i (u_i - mean)^2, with the weighted mean of the distances."""

import numpy as np

from omloc.model.arrays import Floats
from omloc.model.objectives.objective import PointSum


class Variance(PointSum):
    least = 0.0
    degree = 2
    convex_in_distances = True

    def shares(self, distances: Floats, weights: Floats) -> Floats:
        return weights * _deviations(distances, weights) ** 2

    def slopes(self, distances: Floats, weights: Floats) -> Floats:
        return 2 * weights * _deviations(distances, weights)

    def tangent(self, distances: Floats, weights: Floats) -> tuple[float, Floats]:
        if weights.strides == (0,):
            deviations, weight = distances - distances.mean(), float(weights[0])
            return weight * float(np.square(deviations).sum()), np.multiply(
                deviations, 2 * weight, out=deviations
            )
        pulls = weights * (deviations := _deviations(distances, weights))
        return float(np.multiply(pulls, deviations, out=deviations).sum()), np.multiply(pulls, 2, out=pulls)

    def defined(self, distances: Floats, weights: Floats, x: Floats) -> float:
        return float(weights @ (distances - np.average(distances, weights=weights)) ** 2)

    def resolution(self, length: float, weight: float, n: int) -> float:
        return n * weight * length**2


def _deviations(distances: Floats, weights: Floats) -> Floats:
    return distances - (distances * weights).sum(axis=-1, keepdims=True) / weights.sum()
