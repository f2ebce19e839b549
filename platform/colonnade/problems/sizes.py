"""Drawing the sizes of a generated instance."""

from collections.abc import Sequence

import numpy as np

from colonnade.settings import Count, validate


def drawn_counts(rng: np.random.Generator, **options: int | Sequence[int]) -> list[int]:
    """Draws one whole number from each list, in order."""
    drawn = [rng.choice(np.atleast_1d(choices)).item() for choices in options.values()]
    for key, value in zip(options, drawn, strict=True):
        validate(key, value, Count)
    return drawn
