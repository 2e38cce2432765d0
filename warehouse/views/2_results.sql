--: One row for each series, vintage, test and specification, earlier configurations included.
CREATE OR REPLACE VIEW all_results AS SELECT
    r.series_id, --: The series
    r.vintage, --: Date of the release
    c.test, --: The test
    c.null_hypothesis, --: stationary, unit_root, stable or no_cointegration
    c.statistic, --: The test statistic
    c.pvalue, --: The bootstrap p-value, or the tabled one where there was no bootstrap
    c.pvalue_se, --: Monte Carlo standard error of the p-value
    c.pvalue_tabled, --: The p-value from the test's table, where one holds
    c.reps, --: Bootstrap draws really used
    c.lags, --: Lags or bandwidth used
    c.nobs, --: Observations used
    c.status, --: ok, untestable (because of the data) or error (tried again at the next run)
    c.reason, --: Why the status is not ok
    c.options, --: The keywords that give this result from Python
    c.seed, --: Seed of the draws
    c.run_id, --: The run that computed it
    c.pvalue_bound, --: < or > where pvalue is only a bound
    c.pvalue_tabled_bound, --: < or > where pvalue_tabled is only a bound
    c.failed_draws, --: Draws that failed, counted in favour of the null
    c.critical_values, --: Critical values that go with pvalue
    c.critical_values_tabled, --: Critical values that go with pvalue_tabled
    c.null_percentiles, --: Percentiles 0 to 100 of the bootstrap draws
    c.breaks, --: Known or estimated breaks, each the first period of its regime
    c.warnings, --: Caveats in words
    c.details, --: What else the test reports
    r.deciding, --: Whether it is the test of its null that decides the verdict
    c.sample_key, --: Its row in samples
    p.specification, --: Transform, window, breaks, covariates, tests and options
    coalesce(r.specification_key = w.specification_key, false)
        AS is_current --: Whether the specification is the current configuration's
FROM _rootwatch.results r
JOIN _rootwatch.computations c ON c.computation_key = r.computation_key
JOIN _rootwatch.specifications p ON p.specification_key = r.specification_key
JOIN _rootwatch.reviews w ON w.series_id = r.series_id
WHERE NOT r.differenced;

--: One row for each series, vintage and test, under the current configuration.
CREATE OR REPLACE VIEW results AS
SELECT * EXCLUDE (specification, is_current) FROM all_results WHERE is_current;

--: One row for each distinct sample tested: with a result's options, all that is needed to redo it.
CREATE OR REPLACE VIEW samples AS SELECT
    sample_key, --: As in results
    frequency, --: A, Q, M, W or D
    periods, --: First day of each period
    y, --: The series after its transform, before seasonal adjustment and standardization
    x, --: One such list for each covariate
    mean_breaks, --: Positions from 0 at which the mean of growth breaks
    variance_breaks, --: Positions from 0 at which its variance breaks
    seasons, --: Seasonal dummies, 0 for none
    excluded, --: Positions from 0 that an excluded episode covers; y holds a bridge there
    gaps --: Positions from 0 that had no value; y holds a bridge there
FROM _rootwatch.samples;

--: One row for each series and vintage on which both deciding tests gave a p-value.
CREATE OR REPLACE VIEW verdicts AS SELECT
    v.series_id, --: The series
    v.vintage, --: Date of the release
    v.verdict, --: stationary, unit_root, inconclusive (neither null rejected) or conflict (both)
    v.borderline, --: A deciding p-value lies within two Monte Carlo standard errors of alpha
    v.root, --: The largest autoregressive root, in absolute value
    v.root_low, --: The lower end of its interval at 1 - alpha
    v.root_high, --: The upper end of that interval
    v.half_life_years, --: The years in which that root halves a shock; infinity if it never does
    v.half_life_low, --: The half-life at root_low
    v.half_life_high, --: The half-life at root_high
    v.caveats, --: Signs that the verdict answers another question than the one meant
    v.sentence, --: What is left of a shock and the verdict, in words, with the caveats
    v.remaining_5y, --: The share of a shock that is left after five years; 1 is all of it
    v.remaining_5y_low, --: The lower end of its band, by default at 90%
    v.remaining_5y_high, --: The upper end of that band
    v.permanent_probability --: The probability of a stochastic trend
FROM _rootwatch.verdicts v
JOIN _rootwatch.reviews w ON w.series_id = v.series_id AND w.specification_key = v.specification_key;

--: One row for each verdict that differs from the one of the tested vintage before.
CREATE OR REPLACE VIEW verdict_changes AS SELECT
    c.series_id, --: The series
    c.vintage, --: The release that changed the verdict
    c.previous, --: The verdict before
    c.verdict, --: The verdict now
    c.cause, --: revision, new_data, both or sample_start
    c.borderline, --: Either verdict is borderline, so the change may be Monte Carlo noise
    c.previous_vintage, --: The release that it is compared with
    c.verdict_on_old_sample, --: The new release's verdict on the periods of the old
    c.start_changed --: Whether the two samples start at different periods
FROM _rootwatch.changes c
JOIN _rootwatch.reviews w ON w.series_id = c.series_id AND w.specification_key = c.specification_key;

--: One row for each series and vintage: its order of integration, testing downwards from 2.
CREATE OR REPLACE VIEW integration_order AS SELECT
    l.series_id, --: The series
    l.vintage, --: Date of the release
    CASE WHEN c.pvalue > CAST(json_extract_string(l.specification, '$.alpha') AS DOUBLE) THEN 2
        WHEN l.pvalue > CAST(json_extract_string(l.specification, '$.alpha') AS DOUBLE) THEN 1
        ELSE 0 END AS integration_order, --: 2 or 1: unit root not rejected in changes or levels; else 0
    l.pvalue AS pvalue_level, --: P-value of the deciding unit-root test
    c.pvalue AS pvalue_difference --: P-value of a unit-root test on the first differences
FROM all_results l
JOIN _rootwatch.reviews w ON w.series_id = l.series_id
JOIN _rootwatch.results d ON d.series_id = l.series_id AND d.vintage = l.vintage
    AND d.specification_key = w.specification_key AND d.differenced
JOIN _rootwatch.computations c ON c.computation_key = d.computation_key
WHERE l.is_current AND l.deciding AND l.null_hypothesis = 'unit_root'
    AND l.pvalue IS NOT NULL AND c.pvalue IS NOT NULL;

--: As adjusted_pvalues, for each series' newest tested vintage on a date.
CREATE OR REPLACE MACRO adjusted_pvalues_as_of(known_on) AS TABLE
SELECT series_id, vintage, test, pvalue,
    min(pvalue * n_series / place) OVER (PARTITION BY test ORDER BY pvalue DESC) AS pvalue_fdr,
    n_series
FROM ( -- no WITH: DuckDB 1.4.0 and 1.4.1 cannot read one from a stored macro
    SELECT *, count(*) OVER (PARTITION BY test) AS n_series,
        count(*) OVER (PARTITION BY test ORDER BY pvalue) AS place
    FROM (
        -- Under its own name, the column would capture the argument vintage.
        FROM (SELECT series_id, vintage, test, pvalue FROM results) _r(_series, _day, _test, _p)
        WHERE _day <= CAST(known_on AS DATE)
        QUALIFY _day = max(_day) OVER (PARTITION BY _series)
    ) _newest(series_id, vintage, test, pvalue)
    WHERE pvalue IS NOT NULL
);

--: One row for each series and test at its newest vintage, adjusted for testing many series.
CREATE OR REPLACE VIEW adjusted_pvalues AS SELECT
    series_id, --: The series
    vintage, --: Its newest tested release
    test, --: The test
    pvalue, --: The p-value as in results
    pvalue_fdr, --: Benjamini-Hochberg p-value across the series that have this test
    n_series --: How many series that is
FROM adjusted_pvalues_as_of(DATE '9999-12-31');
