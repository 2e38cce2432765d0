--: One row for each batch, series, vintage and specification.
CREATE OR REPLACE VIEW specifications AS SELECT
    v.batch, --: The batch's name
    v.series_id, --: The series
    v.vintage, --: Date of the release
    v.number, --: The specification's place in the batch, from 1
    json_extract_string(v.settings, '$.transform') AS "transform", --: The key transform
    nullif(json_extract_string(v.settings, '$.trend'), 'null') AS trend, --: The deterministic terms: n, c or ct
    nullif(json_extract_string(v.settings, '$.start'), 'null') AS "start", --: The key start
    nullif(json_extract_string(v.settings, '$.end'), 'null') AS "end", --: The key end; write it in double quotes
    json_extract_string(v.settings, '$.breaks') AS breaks, --: none, auto, or the known breaks
    nullif(json_extract_string(v.settings, '$.lags'), 'null') AS lags, --: The lags, or their rule, of the deciding unit-root test or else the first test that has any
    json_extract_string(v.settings, '$.exclude') AS "exclude", --: none, auto, or the spans excluded
    json_extract_string(v.settings, '$.gaps') AS gaps, --: The key gaps
    json_extract_string(v.settings, '$.seasonal') AS seasonal, --: false, true, or the number of seasons
    nullif(json_extract_string(v.settings, '$.frequency'), 'null') AS frequency, --: The key frequency
    nullif(json_extract_string(v.settings, '$.bootstrap'), 'null') AS bootstrap, --: The key bootstrap; null for each test's own
    json_extract_string(v.settings, '$.bootstrap_model') AS bootstrap_model, --: The key bootstrap_model
    CAST(json_extract_string(v.settings, '$.reps') AS INTEGER) AS reps, --: The key reps
    CAST(json_extract_string(v.settings, '$.seed') AS BIGINT) AS seed, --: The key seed
    CAST(json_extract_string(v.settings, '$.alpha') AS DOUBLE) AS alpha, --: The level of the verdict
    v.verdict, --: stationary, unit_root, inconclusive or conflict; null where there is none
    v.borderline, --: A deciding p-value lies within two Monte Carlo standard errors of alpha
    v.pvalue_stationarity, --: P-value of the deciding test of stationarity
    v.pvalue_unit_root, --: P-value of the deciding unit-root test
    v.root, --: The largest autoregressive root
    v.root_low, --: The lower end of its interval
    v.root_high, --: The upper end of its interval
    v.half_life_years, --: The half-life of that root
    v.half_life_low, --: The lower end of its interval
    v.half_life_high, --: The upper end of its interval
    v.caveats, --: Signs that the verdict answers another question
    v.sentence, --: The verdict in words
    v.reason, --: Why there is no verdict
    v.sample_start, --: The first period tested
    v.sample_end, --: The last period tested
    v.choices, --: The keys that the batch varies and their values, test options included
    v.specification, --: Transform, window, breaks, covariates, tests and options
    b.run_id, --: The run that last made the batch
    v.remaining_5y, --: The share of a shock that is left after five years; 1 is all of it
    v.remaining_5y_low, --: The lower end of its band, by default at 90%
    v.remaining_5y_high, --: The upper end of that band
    v.permanent_probability --: The probability of a stochastic trend
-- nullif: DuckDB 1.1.0 extracts a JSON null as the text "null".
FROM _rootwatch.batch_verdicts v
JOIN _rootwatch.batches b ON b.batch = v.batch;

--: One row for each row of specifications and each of its tests.
CREATE OR REPLACE VIEW specification_results AS SELECT
    r.batch, --: The batch's name
    r.series_id, --: The series
    r.vintage, --: Date of the release
    r.number, --: The specification's place in the batch, from 1
    c.test, --: The test
    c.statistic, --: The test statistic
    c.pvalue, --: The bootstrap p-value, or the tabled one where there was no bootstrap
    c.pvalue_bound, --: < or > where pvalue is only a bound
    c.pvalue_se, --: Monte Carlo standard error of the p-value
    c.pvalue_tabled, --: The p-value from the test's table, where one holds
    c.reps, --: Bootstrap draws really used
    c.lags, --: Lags or bandwidth used
    c.nobs, --: Observations used
    r.deciding, --: Whether it is the test of its null that decides the verdict
    c.status, --: ok, untestable (because of the data) or error
    c.reason, --: Why the status is not ok
    c.warnings, --: Caveats in words
    c.details, --: What else the test reports
    c.options, --: The keywords that give this result from Python
    c.sample_key --: Its row in samples
FROM _rootwatch.batch_results r
JOIN _rootwatch.computations c ON c.computation_key = r.computation_key;
