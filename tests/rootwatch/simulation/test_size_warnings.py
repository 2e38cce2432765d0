"""Where the size audit finds a miss that no bootstrap mends, the result must warn."""

import rootwatch as rw
from rootwatch.simulation.process import Process


def kink_warnings(regimes, breaks):
    process = Process.parse({"nobs": 260, "ar": [1.3, -0.4], "drift": 0.8, "regimes": regimes})
    results = (
        rw.kpss(process.sample(0, index)[0].y, trend="ct", breaks=breaks, reps=0)
        for index in range(50)
    )
    return sum(any("Trend growth may change" in text for text in r.warnings) for r in results)


def test_a_slowdown_that_the_search_misses_is_flagged():
    slowdown = [{"at": 104, "drift": 0.47}]
    assert kink_warnings(slowdown, "auto") >= 45
    assert kink_warnings([], "auto") <= 15
    assert kink_warnings(slowdown, rw.Breaks(mean=[104])) == 0


def test_a_short_persistent_sample_is_flagged():
    def flagged(nobs, ar):
        process = Process.parse({"nobs": nobs, "ar": ar})
        results = (rw.kpss(process.sample(0, i)[0].y, trend="ct", reps=0) for i in range(40))
        return sum(any("this persistent" in text for text in r.warnings) for r in results)

    assert flagged(100, [1.37, -0.38]) >= 24
    assert flagged(100, [0.5]) == flagged(260, [1.37, -0.38]) == 0
