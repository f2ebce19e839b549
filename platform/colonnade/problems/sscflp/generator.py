"""Random instances by the rules of Haghani, Yarkony and Regan."""

from typing import Annotated

import numpy as np

from colonnade.errors import require
from colonnade.problems.sscflp.instance import LIMITS, within_limits
from colonnade.problems.sscflp.reader import Layout
from colonnade.settings import Count, Positive, Range, validate


def generate(
    rng: np.random.Generator,
    layout_name: str,
    facilities: int = 50,
    customers: int = 250,
    capacity: int = 150,
    fixed_cost: float = 5.0,
    largest_demand: int = 5,
    spread: float = 0.0,
    side: int | None = None,
) -> bytes:
    """Writes an instance whose sites lie uniformly in the unit square, and where serving costs the distance.

    With a `spread`, each capacity and each fixed cost differs from the given one by up to that share. With a
    `side`, the square has that size and all costs are whole numbers, as in most public instances.
    """
    validate("facilities", facilities, Count)
    validate("customers", customers, Annotated[int, Range(least=3)])  # with fewer, the layouts cannot be told apart
    validate("largest_demand", largest_demand, Count)
    validate("capacity", capacity, Annotated[int, Range(least=largest_demand)])
    validate("fixed_cost", fixed_cost, Positive)
    validate("spread", spread, Annotated[float, Range(least=0, below=1)])
    validate("side", side, Count | None)
    if layout_name == "auto":  # choose one whose line breaks fit no other
        layout_name = "orlib" if facilities == customers else "diaz_fernandez"
    layout = Layout(layout_name, facilities, customers)
    require(within_limits(facilities, customers), f"{facilities:,} by {customers:,} is past the limits of {LIMITS}")
    sites, homes = rng.random((facilities, 1, 2)), rng.random((customers, 2))
    places, numbers = layout.places(), np.empty(layout.size)
    numbers[places.costs] = ((side or 1) * np.linalg.norm(sites - homes, axis=2)).round(0 if side else 6)
    numbers[places.demands] = rng.integers(1, largest_demand + 1, customers)
    numbers[places.fixed_costs], numbers[places.capacities] = fixed_cost, capacity
    if spread:
        shares = rng.uniform(1 - spread, 1 + spread, (2, facilities))
        numbers[places.fixed_costs] = (fixed_cost * shares[0]).round(0 if side else 6)
        numbers[places.capacities] = np.ceil(capacity * shares[1])
    records = [layout.header, *(record.tolist() for record in np.split(numbers, layout.record_ends()[:-1]))]
    return "".join(" ".join(f"{number:.12g}" for number in record) + "\n" for record in records).encode()
