"""Distances between coordinates: TSPLIB's metrics, and the conventions for rounding."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.errors import notice

Rounding = Literal["auto", "trunc1", "round", "exact"]

_STEPS: dict[str, Callable[[FloatArray], FloatArray]] = {
    "rounded down": lambda lengths: np.floor(lengths + 1e-9),
    "rounded": lambda lengths: np.floor(lengths + 0.5 + 1e-10),
    "rounded up": lambda lengths: np.ceil(lengths - 1e-9),
    "raised": lambda lengths: np.floor(lengths + 1),
}
_NEAREST = 3
_MOST_DISTORTION = 0.05
_COARSE = 30
"""Rounding also distorts decimal coordinates if the longest distance is below this many rounding units."""


class Convention(NamedTuple):
    """A way to round distances to multiples of 1 / scale. With no step they are not rounded."""

    step: str | None = None
    scale: int = 1

    @property
    def unit(self) -> float:
        return 1 / self.scale if self.step else 0.0

    def apply(self, lengths: FloatArray) -> FloatArray:
        rounded = _STEPS[self.step](self.scale * lengths) / self.scale if self.step else lengths.copy()
        np.fill_diagonal(rounded, 0.0)
        return rounded

    def __str__(self) -> str:
        multiples = "whole numbers" if self.scale == 1 else f"multiples of {self.unit:g}"
        return f"{self.step} to {multiples}" if self.step else "not rounded"


CONVENTIONS = {"trunc1": Convention("rounded down", 10), "round": Convention("rounded"), "exact": Convention()}


class Geometry(NamedTuple):
    """The metric and the rounding that a file implies. `problem.rounding` can override the rounding.

    Attributes:
        stated: the file asks for this convention. If not, it is only the custom for such files.
    """

    metric: str = "Euclidean"
    convention: Convention = CONVENTIONS["trunc1"]
    stated: bool = False


def measure(coordinates: FloatArray, metric: str = "Euclidean") -> FloatArray:
    """Returns the distances before rounding. The metric "geographical" reads 48.30 as 48° 30', as TSPLIB does."""
    if metric == "geographical":
        degrees = np.trunc(coordinates)
        return _kilometres(degrees + 5 * (coordinates - degrees) / 3)
    if metric == "great-circle":
        return _kilometres(coordinates)
    x, y = coordinates.T
    across, up = np.abs(x[:, None] - x), np.abs(y[:, None] - y)
    formulas: dict[str, Callable[[], FloatArray]] = {
        "Euclidean": lambda: np.hypot(across, up),
        "pseudo-Euclidean": lambda: np.hypot(across, up) / np.sqrt(10),
        "Manhattan": lambda: across + up,
        "maximum-norm": lambda: np.maximum(across, up),
    }
    return formulas[metric]()


def _kilometres(degrees: FloatArray) -> FloatArray:
    """Returns the distances between latitudes and longitudes, by TSPLIB's formula and with its constants."""
    latitude, longitude = (3.141592 * degrees / 180).T
    east = np.cos(longitude[:, None] - longitude)
    cosine = (1 + east) * np.cos(latitude[:, None] - latitude) - (1 - east) * np.cos(latitude[:, None] + latitude)
    return np.asarray(6378.388 * np.arccos(np.clip(cosine / 2, -1, 1)))


def from_coordinates(
    origin: str, coordinates: FloatArray, geometry: Geometry, rounding: Rounding
) -> tuple[FloatArray, Convention]:
    """Returns the distances and their convention. If the rounding distorts them, a notice says so.

    A convention that nobody asked for is dropped if it distorts distances between decimal coordinates.
    """
    exact = measure(coordinates, geometry.metric)
    np.fill_diagonal(exact, 0.0)
    convention = geometry.convention if rounding == "auto" else CONVENTIONS[rounding]
    if geometry.stated and convention != geometry.convention:
        notice(f"{origin}: distances follow problem.rounding={rounding}; the file wants them {geometry.convention}")
    distances = convention.apply(exact)
    distortion = _distortion(exact, distances)
    decimal = np.any(coordinates % 1)
    coarse = decimal and not geometry.stated and distortion > 0 and exact.max() < _COARSE * convention.unit
    if distortion <= _MOST_DISTORTION and not coarse:
        return distances, convention
    harm = f"{origin}: distances {convention} are off by {distortion:.0%} between near customers"
    if rounding == "auto" and not geometry.stated and decimal:
        notice(f"{harm}, so they are not rounded. Set problem.rounding to choose")
        return exact, CONVENTIONS["exact"]
    notice(f"{harm}. Set problem.rounding=exact to avoid that")
    return distances, convention


def _distortion(exact: FloatArray, rounded: FloatArray) -> float:
    """Returns the relative error of the arcs from each node to its few nearest places, which routes mostly use."""
    count = min(_NEAREST, len(exact) - 1)
    nearest = np.argpartition(np.where(exact > 0, exact, np.inf), count - 1, axis=1)[:, :count]
    true, used = (np.take_along_axis(lengths, nearest, axis=1) for lengths in (exact, rounded))
    return float(np.abs(used - true).sum() / true.sum()) if true.any() else 0.0
