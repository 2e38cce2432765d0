"""Seeded series for tests, made without any of the project's code."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter


def noise(seed, nobs=200):
    return np.random.default_rng(seed).standard_normal(nobs)


def walk(seed, nobs=200):
    return noise(seed, nobs).cumsum()


def autoregression(seed, coefficients, nobs=200, scale=1.0):
    """`scale` is one number or one for each date; the burn-in uses the first."""
    scale = np.broadcast_to(scale, nobs)
    shocks = noise(seed, nobs + 500) * np.append(np.full(500, scale[0]), scale)
    return lfilter([1], [1, *(-np.asarray(coefficients))], shocks)[500:]


def quarterly(values, start="1960Q1"):
    return pd.Series(values, pd.period_range(start, periods=len(values), freq="Q"))
