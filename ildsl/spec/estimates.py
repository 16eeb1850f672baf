"""A failure rate that is uncertain: its distribution, and what field experience makes of it.

The checker takes quantiles, and must start quickly, so this uses the standard library and not SciPy.
"""

from dataclasses import dataclass
from math import exp, expm1, inf, lgamma, log, sqrt
from statistics import NormalDist

RATE_BOUNDS = (1e-30, 1e9)  # per year: the bounds on one that is written hold for one that follows, too
DEFAULT_SAMPLES, MOST_SAMPLES = 10_000, 1_000_000
_NORMAL = NormalDist()
# From this shape on, the cube root of a gamma variable is normal to a part in 10^7 (Wilson and Hilferty, 1931).
_LARGE_SHAPE = 1e5


@dataclass(frozen=True)
class Estimate:
    """Lognormal with the mean `written`; or, given `failures` in a `time`, a gamma prior of that mean, updated.

    The rate is per year. With no `confidence` the figures use its mean.
    """

    written: float
    error_factor: float | None = None
    failures: int = 0
    time: float = 0.0
    confidence: float | None = None

    @property
    def sigma(self) -> float:
        """Of the logarithm. The error factor is the 95 % point over the median."""
        return log(self.error_factor or 1) / _NORMAL.inv_cdf(0.95)

    @property
    def is_certain(self) -> bool:
        return self.error_factor == 1

    @property
    def prior_shape(self) -> float:
        """That which gives the lognormal's variance; with no error factor, an exponential prior."""
        if self.error_factor is None:
            return 1.0
        return inf if self.is_certain else 1 / expm1(self.sigma**2)

    @property
    def shape(self) -> float:
        return self.prior_shape + self.failures

    @property
    def expected_failures(self) -> float:
        return self.written * self.time

    @property
    def mean(self) -> float:
        prior = self.prior_shape
        return self.written * (1 + self.failures / prior) / (1 + self.expected_failures / prior)

    def quantile(self, share: float) -> float:
        if self.is_certain:
            return self.written
        if self.time:
            return self.mean * _gamma_quantile(self.shape, share) / self.shape
        return self.written * exp(self.sigma * _NORMAL.inv_cdf(share) - self.sigma**2 / 2)

    @property
    def used(self) -> float:
        return self.mean if self.confidence is None else self.quantile(self.confidence)

    @property
    def share_under_mean(self) -> float:
        """The confidence at which the quantile is the mean."""
        return _gamma_share(self.shape, self.shape) if self.time else _NORMAL.cdf(self.sigma / 2)

    @property
    def chance_of_experience(self) -> float:
        """Of so many failures or more, at the written rate."""
        return _gamma_share(self.failures, self.expected_failures) if self.failures else 1.0


def _gamma_share(shape: float, value: float) -> float:
    """The gamma distribution function, by the series of DLMF 8.7.1."""
    if shape >= _LARGE_SHAPE:
        return _NORMAL.cdf(((value / shape) ** (1 / 3) - 1 + 1 / (9 * shape)) * 3 * sqrt(shape))
    if not 0 < value < _gamma_end(shape):
        return float(value > 0)
    term = total = 1.0
    count = shape
    while term > 1e-17 * total:
        count += 1
        term *= value / count
        total += term
    return min(total * exp(shape * log(value) - value - lgamma(shape + 1)), 1.0)


def _gamma_end(shape: float) -> float:
    """Past this lies less than a float can tell from nothing."""
    return shape + 9 * sqrt(shape) + 40


def _gamma_quantile(shape: float, share: float) -> float:
    if shape >= _LARGE_SHAPE:
        return shape * (1 - 1 / (9 * shape) + _NORMAL.inv_cdf(share) / (3 * sqrt(shape))) ** 3
    low, high = -700.0, log(_gamma_end(shape))
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if _gamma_share(shape, exp(middle)) < share else (low, middle)
    return exp(high)
