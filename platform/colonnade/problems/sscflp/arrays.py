"""Facility location from arrays in memory."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from colonnade.cg.arrays import FloatArray
from colonnade.errors import ConfigError, require
from colonnade.problems.arguments import Axis, to_array, to_fraction, to_numbers
from colonnade.problems.in_memory import configure
from colonnade.problems.sscflp.instance import LIMITS, MAX_NUMBER, Instance, within_limits
from colonnade.problems.sscflp.problem import FacilityLocation
from colonnade.problems.sscflp.settings import FacilityLocationType


def facility_location(
    fixed_costs: ArrayLike, costs: ArrayLike, demands: ArrayLike, capacities: ArrayLike, **settings: Any
) -> FacilityLocation:
    """Builds the problem of opening facilities and serving each customer from one of them, at the least cost.

        problem = colonnade.facility_location([10, 12], [[1, 2, 3], [3, 1, 1]], demands=[2, 3, 4], capacities=8)

    The plan numbers the facilities and the customers from 1, in the order of `costs`. pandas objects are
    aligned by their labels.

    Args:
        fixed_costs: the cost of opening each facility, or one number for all.
        costs: `costs[f][u]` is the cost of serving all of customer u's demand from facility f.
        demands: the demand of each customer, or one number for all.
        capacities: the capacity of each facility, or one number for all.
        **settings: the `problem.*` keys, such as `pool="diverse"`.

    Raises:
        ConfigError: the shapes or labels disagree, a number is negative or missing, a limit is passed, or a
            setting is wrong.
    """
    facilities, customers = Axis("facilities"), Axis("customers")
    serving = _numbers("costs", to_array("costs", costs, facilities, customers))
    require(
        serving.ndim == 2 and serving.size, "costs must have a row for each facility and a column for each customer"
    )
    m, n = serving.shape
    require(within_limits(m, n), f"{m:,} by {n:,} is past {LIMITS}")
    opening = _numbers("fixed_costs", _vector("fixed_costs", fixed_costs, facilities, m))
    needs = [to_fraction(amount) for amount in _vector("demands", demands, customers, n)]
    rooms = [to_fraction(amount) for amount in _vector("capacities", capacities, facilities, m)]
    try:
        instance = Instance.from_amounts(opening, serving, needs, rooms)
    except ValueError as error:
        raise ConfigError(str(error)) from None
    return configure("facility_location", partial(_problem, instance), settings, FacilityLocationType())


def _problem(instance: Instance, settings: FacilityLocationType) -> FacilityLocation:
    cause = "problem.layout and problem.capacity apply only to an instance that is read from a file"
    require(settings.layout == "auto" and settings.capacity is None, cause)
    return FacilityLocation(instance, settings)


def _numbers(name: str, array: NDArray[Any]) -> FloatArray:
    numbers = to_numbers(name, array)
    for wrong in numbers[~((numbers >= 0) & (numbers <= MAX_NUMBER))]:
        raise ConfigError(f"{name} must be numbers from 0 to {MAX_NUMBER:g}, not {wrong:g}")
    return numbers


def _vector(name: str, values: ArrayLike, axis: Axis, size: int) -> NDArray[Any]:
    """Returns `size` checked numbers in the types that they were given in. A single number is repeated."""
    array = to_array(name, values, axis)
    _numbers(name, array)
    require(
        array.shape in ((), (size,)),
        f"{name} must be one number, or {size}, one for each of the {axis.what}; its shape is {array.shape}",
    )
    return np.broadcast_to(array, size)
