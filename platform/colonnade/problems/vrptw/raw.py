"""An instance as a file or a program gives it, and the settings that turn it into an `Instance`."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.errors import InputError, notice
from colonnade.problems.vrptw.distances import Geometry, Rounding, from_coordinates
from colonnade.problems.vrptw.instance import MAX_VALUE, Instance
from colonnade.problems.vrptw.matrices import common_unit, without_placeholders
from colonnade.settings import Count, Settings


@dataclass(frozen=True)
class DataOptions(Settings, section="problem"):
    """The settings that choose the customers, the distances and the fleet. See conf/problem/vrptw.yaml."""

    customers: Count | None = None
    rounding: Rounding = "auto"
    vehicles: Count | Literal["free"] | None = field(default=None, kw_only=True)
    degrees: Literal["minutes", "decimal"] | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class RawInstance:
    """The data of an instance before `DataOptions` are applied. The depot comes first.

    Attributes:
        layout: the name of the format, for messages.
        windows: a ready and a due time for each node; None if there are no windows.
        vehicles: None if there is no limit.
        distances: the matrix, if they do not come from the coordinates.
        placeholders: a distance such as 99999 may mean that there is no arc.
    """

    layout: str
    numbers: list[int]
    coordinates: FloatArray | None
    demands: FloatArray
    windows: FloatArray | None
    service: FloatArray
    capacity: float
    vehicles: int | None
    distances: FloatArray | None = None
    geometry: Geometry = field(default_factory=Geometry)
    placeholders: bool = True

    def instance(self, origin: str, options: DataOptions) -> Instance:
        """Applies the options. Notices and errors start with `origin`.

        Raises:
            InputError: an option does not apply, or a distance is past the limit.
        """
        if options.degrees and self.geometry.metric != "geographical":
            raise InputError(origin, "problem.degrees applies only to a file with EDGE_WEIGHT_TYPE : GEO")
        size = 1 + (options.customers or len(self.numbers) - 1)
        distances, unit, lengths = self._distances(origin, size, options)
        ready, due = (np.tile([0, np.inf], (size, 1)) if self.windows is None else self.windows[:size]).T
        # A huge due time stands for no deadline, provided that no route could reach it.
        longest_legs = self.service[:size] + distances.max(axis=1, where=np.isfinite(distances), initial=0.0)
        due = np.where(due > max(MAX_VALUE, ready.max() + longest_legs.sum()), np.inf, due)
        vehicles = None if options.vehicles == "free" else options.vehicles or self.vehicles

        kept = f"{size - 1}" if size == len(self.numbers) else f"the first {size - 1} of {len(self.numbers) - 1}"
        windows = "without" if self.windows is None else "with"
        fleet = "no limit on the fleet" if vehicles is None else f"a fleet of {vehicles}"
        return Instance(
            numbers=np.array(self.numbers[:size]),
            coordinates=None if self.coordinates is None else self.coordinates[:size],
            demands=self.demands[:size].copy(),
            ready=ready.copy(),
            due=due,
            service=self.service[:size].copy(),
            capacity=self.capacity,
            vehicles=int(vehicles or len(self.numbers)),
            distances=distances,
            unit=unit,
            euclidean=self.distances is None,
            summary=f"{self.layout}; {kept} customers {windows} time windows; {fleet}; {lengths}",
        )

    def _distances(self, origin: str, size: int, options: DataOptions) -> tuple[FloatArray, float, str]:
        """Returns the distances between the first `size` nodes, their unit, and a description of them."""
        if self.distances is None:
            assert self.coordinates is not None
            geometry = self.geometry
            if options.degrees == "decimal":
                # TSPLIB's whole kilometres are only a default for a file that does not keep to its notation.
                geometry = geometry._replace(metric="great-circle", stated=geometry.convention.scale != 1)
            distances, convention = from_coordinates(origin, self.coordinates[:size], geometry, options.rounding)
            return distances, convention.unit, f"{geometry.metric} distances, {convention}"
        if options.rounding in ("round", "trunc1"):
            notice(f"{origin}: problem.rounding={options.rounding} has no effect on a matrix of distances")
        distances = without_placeholders(origin, self.distances[:size, :size], self.placeholders)
        description = "distances as given, not rounded"
        if missing := np.count_nonzero(np.isinf(distances)):
            description += f"; huge distances taken as no arc: {missing:,}"
        return distances, common_unit(distances), description
