"""Seeded panels that move together, made without any of the project's code."""

import numpy as np
from scipy.signal import lfilter

BURN = 100


def factor_panel(seed, stationary=0, count=20, nobs=120, loading=2.0, root=0.7):
    """A factor makes about 80% of each shock. The first `stationary` columns are AR(root)."""
    generator = np.random.default_rng(seed)
    loadings = loading * generator.uniform(0.5, 1.5, count)
    common = generator.standard_normal((nobs + BURN, 1))
    return _levels(
        common * loadings + generator.standard_normal((nobs + BURN, count)), stationary, root
    )


def awkward_panel(seed, stationary=0, count=20, nobs=120, root=0.7):
    """A persistent factor that reaches half the series late, falling volatility, ragged starts."""
    generator = np.random.default_rng(seed)
    common = lfilter([1], [1, -0.5], generator.standard_normal(nobs + BURN))
    shocks = np.column_stack(
        [
            2 * generator.uniform(0.5, 1.5) * np.roll(common, at % 2)
            + lfilter(
                [1], [1, -generator.uniform(-0.3, 0.5)], generator.standard_normal(nobs + BURN)
            )
            for at in range(count)
        ]
    )
    shocks[BURN + nobs // 2 :] /= 2
    levels = _levels(shocks, stationary, root)
    starts = generator.integers(0, nobs // 3, count)
    return np.where(np.arange(nobs)[:, None] < starts, np.nan, levels)


def noisy_panel(seed, stationary=0):
    """The factor panel, measured with errors of about the size of its shocks."""
    errors = np.random.default_rng([seed, 1]).standard_normal((120, 20))
    return factor_panel(seed, stationary) + 2 * errors


def mixed_panel(seed, stationary=0):
    """The factor's changes persist, while each series' own are partly taken back."""
    generator = np.random.default_rng(seed)
    common = lfilter([1], [1, -0.6], generator.standard_normal(120 + BURN))[:, None]
    own = lfilter([1, -0.4], [1], generator.standard_normal((120 + BURN, 20)), axis=0)
    return _levels(2 * common * generator.uniform(0.5, 1.5, 20) + own, stationary, 0.7)


def short_panel(seed, root=0.5, ma=0.0, nobs=30):
    """Ten series with one root, each with a shock of its own and an equal one that all share."""
    shocks = np.random.default_rng(seed).standard_normal((nobs + BURN, 11))
    return lfilter([1, ma], [1, -root], shocks[:, :1] + shocks[:, 1:], axis=0)[BURN:]


def _levels(shocks, stationary, root):
    levels = shocks.cumsum(axis=0)
    levels[:, :stationary] = lfilter([1], [1, -root], shocks, axis=0)[:, :stationary]
    return levels[BURN:]
