"""A routing problem from arrays."""

from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from colonnade.cg.arrays import FloatArray
from colonnade.errors import ConfigError, require
from colonnade.problems.arguments import Axis, to_array, to_fraction, to_numbers
from colonnade.problems.in_memory import configure
from colonnade.problems.vrptw.distances import CONVENTIONS, Geometry
from colonnade.problems.vrptw.instance import MAX_CUSTOMERS, MAX_VALUE
from colonnade.problems.vrptw.problem import VehicleRouting
from colonnade.problems.vrptw.raw import RawInstance
from colonnade.problems.vrptw.settings import VehicleRoutingType


def routing(
    demands: ArrayLike,
    capacity: float,
    *,
    coordinates: ArrayLike | None = None,
    distances: ArrayLike | None = None,
    windows: ArrayLike | None = None,
    service: ArrayLike = 0.0,
    vehicles: int | Literal["free"] | None = None,
    **settings: Any,
) -> VehicleRouting:
    """Builds a vehicle routing problem, with or without time windows.

    Plans name nodes by their positions in `demands`, and node 0 is the depot. pandas objects are aligned by
    their labels.

    Args:
        demands: one for each node. The depot's is 0.
        capacity: what a vehicle holds.
        coordinates: x and y for each node. Distances between them are not rounded, unless `rounding` is set.
        distances: from each node (the row) to each node, infinite where there is no arc. With them, the
            coordinates serve only for the picture. Travel takes as long as its distance.
        windows: for each node, the first and the last time at which service may start. The last may be infinite.
        service: the service time of every customer, or one for each node.
        vehicles: the size of the fleet, or "free" for no limit. By default there is none, unless a key sets one.
        **settings: the `problem.*` keys, such as `rounding="round"` or `relaxation="ng"`.

    Raises:
        ConfigError: an argument has the wrong shape or labels, or a value out of range.
    """
    nodes = Axis("nodes")
    loads = _amounts("demands", to_array("demands", demands, nodes), None)
    size = len(loads)
    require(2 <= size <= MAX_CUSTOMERS + 1, f"demands must list the depot and 1 to {MAX_CUSTOMERS:,} customers")
    require(loads[0] == 0, f"node 0 is the depot, so its demand must be 0, not {loads[0]:g}")
    room = float(_amounts("capacity", to_array("capacity", capacity), ()))
    require(room > 0, "capacity must be positive")
    require(coordinates is not None or distances is not None, "routing needs coordinates or distances")
    places = lengths = times = None
    if coordinates is not None:
        places = _numbers("coordinates", to_array("coordinates", coordinates, nodes, None), (size, 2), -MAX_VALUE)
    if distances is not None:
        lengths = _numbers("distances", to_array("distances", distances, nodes, nodes), (size, size), most=np.inf)
    if windows is not None:
        times = _numbers("windows", to_array("windows", windows, nodes, None), (size, 2), most=np.inf)
        require(times[:, 0].max() <= MAX_VALUE, f"windows must open by {MAX_VALUE:g}")
        require(np.all(times[:, 0] <= times[:, 1]), "windows must give the first time, and then the last")
    stays = to_array("service", service, nodes)
    if stays.ndim == 0:
        stays = to_numbers("service", stays) * (np.arange(size) > 0)
    require(
        np.count_nonzero(loads[sorted(nodes.firsts)] == 0) <= 1,
        "the depot is in doubt: the arguments start with different nodes that have no demand. Put the depot first",
    )
    raw = RawInstance(
        "arrays",
        list(range(size)),
        places,
        loads,
        times,
        _numbers("service", stays, (size,)),
        room,
        None,
        lengths,
        Geometry(convention=CONVENTIONS["exact"]),
        placeholders=False,
    )
    given = settings | ({} if vehicles is None else {"vehicles": vehicles})
    return configure("routing", partial(_problem, raw), given, VehicleRoutingType())


def _problem(raw: RawInstance, settings: VehicleRoutingType) -> VehicleRouting:
    available = len(raw.numbers) - 1
    require((settings.customers or 0) <= available, f"problem.customers must be at most {available}")
    require(
        raw.distances is None or settings.rounding in ("auto", "exact"),
        "problem.rounding applies to coordinates, and distances were given: round them yourself",
    )
    problem = VehicleRouting(raw.instance("routing", settings), settings)
    problem.reading = None
    return problem


def _amounts(name: str, values: NDArray[Any], shape: tuple[int, ...] | None) -> FloatArray:
    """Returns checked loads without the rounding errors of their type, which could overfill a full vehicle."""
    _numbers(name, values, shape)
    return np.reshape([float(to_fraction(value)) for value in values.flat], values.shape)


def _numbers(
    name: str, values: NDArray[Any], shape: tuple[int, ...] | None, least: float = 0.0, most: float = MAX_VALUE
) -> FloatArray:
    """Returns a checked copy. A shape of None stands for a list of any length."""
    array = to_numbers(name, values)
    wanted = (array.size,) if shape is None else shape
    require(array.shape == wanted, f"{name} must have the shape {wanted}, not {array.shape}")
    wrong = array[~((least <= array) & (array <= most))]
    if wrong.size:
        raise ConfigError(f"{name} must be from {least:g} to {most:g}, not {wrong[0]:g}")
    return array
