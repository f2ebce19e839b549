"""95% intervals for a ratio of two means, over the instances and over the seeds of a training."""

import zlib
from dataclasses import dataclass

import numpy as np

from colonnade.cg.arrays import FloatArray

_RESAMPLES = 2000
_RESAMPLES_AT_ONCE = 100
_LARGEST_EXPONENT = 50.0


@dataclass(frozen=True)
class Ratio:
    """A ratio of two means over the same instances, with its 95% interval if there are two instances or more.

    Attributes:
        sign: the marks that go in front of it. † says that a run failed, and * that one met a limit. Where runs stopped
            early, ≥ or ≤ says how the true ratio relates to this one, and ? that both methods had such runs.
    """

    value: float
    interval: tuple[float, float] | None
    sign: str

    @classmethod
    def of(cls, value: float, above: FloatArray, below: FloatArray, instances: int, sign: str = "") -> "Ratio":
        """Returns the ratio with the percentile interval of the two methods' resampled means."""
        if instances < 2:
            return cls(value, None, sign)
        low, high = np.quantile(above[below > 0] / below[below > 0], [0.025, 0.975])
        return cls(value, (float(low), float(high)), sign)

    @classmethod
    def geometric(cls, ratios: FloatArray, method: str = "", sign: str = "") -> "Ratio":
        """Returns the geometric mean of a method's ratios, which are given by seed and instance."""
        logs = np.log(ratios)
        offset = 1 - logs.min()  # the bootstrap takes no negative values
        draws = np.exp(resampled_means(logs + offset, method) - offset)
        return cls.of(float(np.exp(logs.mean())), draws, np.ones(len(draws)), logs.shape[1], sign)


def resampled_means(values: FloatArray, method: str) -> FloatArray:
    """Returns bootstrap draws of a method's mean, from its values by seed and instance. No value may be negative.

    All methods get the same draws of instances, so their ratios are paired. The errors for seeds are independent.
    """
    rng, size, by_instance = np.random.default_rng(0), values.shape[1], values.mean(axis=0)
    draws = (rng.integers(size, size=(_RESAMPLES_AT_ONCE, size)) for _ in range(_RESAMPLES // _RESAMPLES_AT_ONCE))
    means = np.concatenate([by_instance[drawn].mean(axis=1) for drawn in draws])
    if min(values.shape) < 2 or not values.any():
        return means
    errors = _seed_errors(values, np.random.default_rng(zlib.crc32(method.encode(errors="replace"))))
    return means * np.exp(np.clip(errors / values.mean(), -_LARGEST_EXPONENT, _LARGEST_EXPONENT))


def _seed_errors(values: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Draws the error that the choice of seeds puts into the mean, in a model with crossed random effects.

    Resampling three seeds would give far too narrow an interval. As in Student's t, the variance between the seeds is
    drawn from what the observed one allows. The bootstrap has the noise of single runs already, so it is taken out.
    """
    seeds, instances = values.shape
    by_seed = values.mean(axis=1)
    residuals = values - by_seed[:, None] - values.mean(axis=0) + values.mean()
    noise = (residuals**2).sum() / ((seeds - 1) * (instances - 1))
    between = by_seed.var(ddof=1) * (seeds - 1) / rng.chisquare(seeds - 1, _RESAMPLES)
    return rng.standard_normal(_RESAMPLES) * np.sqrt(np.maximum(between - noise / instances, 0) / seeds)
