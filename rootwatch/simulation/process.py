"""Processes to draw samples from. They share no code with the nulls that the bootstraps fit."""

import math
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.polynomial.polynomial import polyval
from pydantic import AfterValidator, ConfigDict, Field, StrictFloat, StrictInt, model_validator
from scipy.fft import dct
from scipy.signal import lfilter

from kernels.jit import Floats
from rootwatch import limits
from rootwatch.data.calendars import MONTHS
from rootwatch.data.hashing import key_of
from rootwatch.options import Options
from rootwatch.sample import Sample
from rootwatch.sample.breaks import Breaks, with_breaks
from rootwatch.sample.bridges import with_bridges
from rootwatch.sample.exclusion import with_exclusions
from rootwatch.sample.gaps import unbroken
from rootwatch.sample.screening import SHORTEST
from rootwatch.sample.seasons import with_seasons

_FORGOTTEN = 1e-3  # what is left of the start when the burn-in ends
_LONGEST_BURN_IN = 20_000
_FREQUENCIES = 2**18


def largest_root(ar: tuple[float, ...]) -> float:
    return float(np.abs(np.roots([1, *(-phi for phi in ar)])).max(initial=0))


def _stationary(ar: tuple[float, ...]) -> tuple[float, ...]:
    if largest_root(ar) > 1 - 1e-12:
        raise ValueError("it is not stationary; for a unit root, set integrated = 1")
    return ar


Ar = Annotated[tuple[float, ...], AfterValidator(_stationary)]
Correlation = Annotated[float, Field(ge=-1, le=1)]
Spread = Annotated[float, Field(ge=0)]
# A position from 0, or a share of the sample.
Place = Annotated[StrictInt, Field(ge=1)] | Annotated[StrictFloat, Field(gt=0, lt=1)]


class _Finite(Options):
    model_config = ConfigDict(allow_inf_nan=False)


class Regime(_Finite):
    """From `at` on, shocks are `scale` times their first size and growth averages `drift`."""

    at: Place
    scale: float | None = Field(None, gt=0)
    drift: float | None = None


class Outlier(_Finite):
    """Added to consecutive shocks from `at` on, in standard deviations."""

    at: Place
    sizes: tuple[float, ...]


class Dip(_Finite):
    """Added to consecutive levels from `at` on. The last size then shrinks by `decay` a period."""

    at: Place
    sizes: tuple[float, ...] = Field(min_length=1)
    decay: float = Field(0, ge=0, le=1)


class Covariate(_Finite):
    ar: Ar = ()
    integrated: Literal[0, 1] = 0
    correlation: Correlation = 0
    slope: float = 0


class GivenBreaks(Options):
    mean: tuple[Place, ...] = ()
    variance: tuple[Place, ...] = ()


class Process(_Finite):
    """drift + an ARIMA + a random walk + white noise + slopes × covariates."""

    nobs: int = Field(ge=SHORTEST, le=limits.SERIES_LENGTH)
    ar: Ar = ()
    ma: tuple[float, ...] = ()
    integrated: Literal[0, 1, 2] = 0
    seasonal_roots: int = Field(0, ge=0)  # with S, the ARIMA is divided by 1 + L + … + L^(S−1)
    sd: Spread = 1
    from_zero: bool = False
    start: float = 0  # added to the first value, and fading at the AR's largest root
    drift: float = 0
    walk_sd: Spread = 0
    correlation: Correlation = 0
    noise_sd: Spread = 0
    t_df: float | None = Field(None, gt=2)
    regimes: tuple[Regime, ...] = ()
    outliers: tuple[Outlier, ...] = ()
    covariates: tuple[Covariate, ...] = ()
    garch: tuple[Spread, Spread] | None = None
    sum_of: int = Field(1, ge=1)
    dips: tuple[Dip, ...] = ()
    decimals: int | None = None
    missing: tuple[Place, ...] = ()
    frequency: Literal["A", "Q", "M"] | None = None
    # What is done to a sample before the tests see it.
    residuals: bool = False
    breaks: GivenBreaks | Literal["auto"] | None = None
    seasonal: int = Field(0, ge=0)
    exclude: Literal["none", "auto"] = "none"

    @model_validator(mode="after")
    def _inside_the_sample(self) -> Self:
        places = [self.position(regime.at) for regime in self.regimes]
        places += [self.position(outlier.at) + len(outlier.sizes) - 1 for outlier in self.outliers]
        places += [self.position(dip.at) + len(dip.sizes) - 1 for dip in self.dips]
        places += map(self.position, self.missing)
        if self.garch and sum(self.garch) >= 1:
            raise ValueError("the two coefficients of garch should add up to less than 1")
        if isinstance(self.breaks, GivenBreaks):
            places += map(self.position, (*self.breaks.mean, *self.breaks.variance))
        if max(places, default=0) >= self.nobs:
            raise ValueError(f"position {max(places)} lies outside {self.nobs} observations")
        return self

    def position(self, at: float) -> int:
        return at if isinstance(at, int) else round(at * self.nobs)

    @cached_property
    def parameters(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True)

    @cached_property
    def key(self) -> str:
        return key_of(self.parameters)

    @property
    def root(self) -> float:
        """The largest autoregressive root."""
        return 1.0 if self.integrated or self.walk_sd else largest_root(self.ar)

    def response(self, horizon: int) -> float:
        """To the error of the best one-step forecast, by Kolmogorov's formula from the spectrum."""
        if horizon not in self._responses:
            circle = np.exp(1j * np.pi * (np.arange(_FREQUENCIES) + 0.5) / _FREQUENCIES)
            ma = np.convolve([1, *self.ma], np.ones(self.sum_of))
            arima = self.sd * polyval(circle, ma) / polyval(circle, [1, *(-phi for phi in self.ar)])
            arima *= (1 - circle) ** (1 - self.integrated) / polyval(
                circle, np.ones(self.seasonal_roots or 1)
            )
            noise = self.noise_sd**2 + (0 if self.decimals is None else 100.0**-self.decimals / 12)
            of_changes = np.abs(arima + self.walk_sd * self.correlation) ** 2
            of_changes += (
                self.walk_sd**2 * (1 - self.correlation**2) + noise * np.abs(1 - circle) ** 2
            )
            cepstrum = (
                dct(np.log(of_changes))[: horizon + 1] * np.arange(horizon + 1) / (2 * _FREQUENCIES)
            )
            steps = [1.0]
            for n in range(1, horizon + 1):
                steps.append(cepstrum[n:0:-1] @ steps / n)
            self._responses[horizon] = float(sum(steps))
        return self._responses[horizon]

    @cached_property
    def _responses(self) -> dict[int, float]:
        return {}

    def sample(self, seed: int, index: int) -> tuple[Sample, int]:
        """Sample number `index`, and the seed of its bootstrap. Raises UntestableError."""
        entropy = np.random.SeedSequence([seed, int(self.key, 16)], spawn_key=(index,))
        generator = np.random.default_rng(entropy)
        bootstrap_seed = int(generator.integers(2**63))
        published = self._published(*self._generate(generator))
        sample = with_seasons(published, self.seasonal or False)
        sample = with_exclusions(with_bridges(sample), self.exclude)
        if not isinstance(self.breaks, GivenBreaks):
            return with_breaks(sample, self.breaks), bootstrap_seed
        kinds = self.breaks.mean, self.breaks.variance
        places = ([published.when(self.position(at)) for at in kind] for kind in kinds)
        return with_breaks(sample, Breaks(*places)), bootstrap_seed

    def _published(self, y: Floats, x: Floats | None) -> Sample:
        for dip in self.dips:
            first = self.position(dip.at)
            fading = dip.decay ** np.arange(1, self.nobs - first - len(dip.sizes) + 1)
            y[first:] += np.append(dip.sizes, dip.sizes[-1] * fading)
        y = y if self.decimals is None else y.round(self.decimals)
        y[list(map(self.position, self.missing))] = np.nan
        periods = None
        if self.frequency:
            months = np.arange(self.nobs) * MONTHS[self.frequency]
            periods = months.astype("datetime64[M]").astype("datetime64[D]")
        values = y[None] if x is None else np.vstack([y, x])
        return unbroken(values, periods, self.frequency, "bridge")

    @cached_property
    def _burn_in(self) -> int:
        if self.from_zero:
            return 0
        root = max(0.5, *(largest_root(part.ar) for part in self.covariates), largest_root(self.ar))
        steps = math.ceil(math.log(_FORGOTTEN) / math.log(root))
        return min(_LONGEST_BURN_IN, steps) + len(self.ar) + len(self.ma) + self.sum_of - 1

    def _generate(self, generator: np.random.Generator) -> tuple[Floats, Floats | None]:
        burn_in = self._burn_in
        main, walk, noise, *others = self._shocks(generator)
        y = self._by_regime("drift", self.drift).cumsum()
        ma = tuple(np.convolve([1, *self.ma], np.ones(self.sum_of))[1:])
        arima = _arima(main, self.ar, ma, self.integrated, burn_in)
        y += self.sd * lfilter([1.0], np.ones(self.seasonal_roots or 1), arima)
        y += self.walk_sd * _mix(main, walk, self.correlation)[burn_in:].cumsum()
        y += self.noise_sd * noise[burn_in:]
        y += self.start * largest_root(self.ar) ** np.arange(self.nobs)
        if not self.covariates:
            return y, None
        x = np.array(
            [
                _arima(_mix(main, own, part.correlation), part.ar, (), part.integrated, burn_in)
                for part, own in zip(self.covariates, others, strict=True)
            ]
        )
        y += np.array([part.slope for part in self.covariates]) @ x
        if not self.residuals:
            return y, x
        regressors = np.vstack([np.ones(self.nobs), x]).T
        return y - regressors @ np.linalg.lstsq(regressors, y)[0], None

    def _shocks(self, generator: np.random.Generator) -> Floats:
        """Independent rows, of unit variance in the first regime, with the burn-in."""
        shape = 3 + len(self.covariates), self._burn_in + self.nobs
        if self.t_df is None:
            shocks = generator.standard_normal(shape)
        else:
            shocks = generator.standard_t(self.t_df, shape) * math.sqrt(1 - 2 / self.t_df)
        if self.garch:
            (news, memory), variance = self.garch, 1.0
            for t in range(shape[1]):
                shocks[0, t] *= math.sqrt(variance)
                variance = 1 - news - memory + news * shocks[0, t] ** 2 + memory * variance
        for outlier in self.outliers:
            first = self._burn_in + self.position(outlier.at)
            shocks[0, first : first + len(outlier.sizes)] += outlier.sizes
        shocks[:, self._burn_in :] *= self._by_regime("scale", 1.0)
        return shocks

    def _by_regime(self, name: Literal["scale", "drift"], first: float) -> Floats:
        values = np.full(self.nobs, first, float)
        for regime in sorted(self.regimes, key=lambda regime: self.position(regime.at)):
            if (value := getattr(regime, name)) is not None:
                values[self.position(regime.at) :] = value
        return values


def _mix(main: Floats, own: Floats, correlation: float) -> Floats:
    return correlation * main + math.sqrt(1 - correlation**2) * own


def _arima(
    shocks: Floats, ar: tuple[float, ...], ma: tuple[float, ...], integrated: int, burn_in: int
) -> Floats:
    path: Floats = lfilter([1.0, *ma], [1.0, *(-phi for phi in ar)], shocks)[burn_in:]
    for _ in range(integrated):
        path = path.cumsum()
    return path
