--: Every estimated number under the current configuration. Each estimate's view reads it.
CREATE OR REPLACE VIEW _rootwatch.current_estimates AS SELECT
    r.series_id, --: The series
    r.vintage, --: Date of the release
    n.estimate, --: What was estimated
    n.options, --: Its keywords
    n.details, --: What it reports beside its numbers
    e.quantity, --: What the number is
    e.period, --: First day of its period, if it has one
    e.horizon, --: Its horizon in years, if it has one
    e.value, --: The number
    e.low, --: The lower end of its band
    e.high --: The upper end of its band
FROM _rootwatch.results r
JOIN _rootwatch.reviews w ON w.series_id = r.series_id AND w.specification_key = r.specification_key
JOIN _rootwatch.estimations n ON n.computation_key = r.computation_key
JOIN _rootwatch.estimates e ON e.computation_key = r.computation_key;

--: One row for each series and vintage that was diagnosed: its largest root.
CREATE OR REPLACE VIEW roots AS SELECT
    series_id, --: The series
    vintage, --: Date of the release
    value AS root, --: The largest autoregressive root, in absolute value
    low, --: The lower end of its interval at 1 - alpha
    high --: The upper end of that interval
FROM _rootwatch.current_estimates WHERE estimate = 'diagnosis';

--: One row for each series, vintage and horizon: how much of a shock is left.
CREATE OR REPLACE VIEW persistence AS SELECT
    series_id, --: The series
    vintage, --: Date of the release
    horizon AS horizon_years, --: The years since the shock
    value AS share, --: The share of it that is left; 1 is all of it
    low, --: The lower end of its band, by default at 90%
    high --: The upper end of that band
FROM _rootwatch.current_estimates WHERE estimate = 'persistence' AND quantity = 'share';

--: One row for each series, vintage and window: how much of a shock is left.
CREATE OR REPLACE VIEW rolling_persistence AS SELECT
    series_id, --: The series
    vintage, --: Date of the release
    period, --: First day of the last period of the window
    horizon AS horizon_years, --: The years since the shock
    value AS share, --: The share of it that is left; 1 is all of it
    low, --: The lower end of its band, by default at 90%
    high --: The upper end of that band
FROM _rootwatch.current_estimates WHERE estimate = 'rolling_persistence';

--: One row for each series and vintage on which persistence_change ran.
CREATE OR REPLACE VIEW persistence_changes AS SELECT
    series_id, --: The series
    vintage, --: Date of the release
    pvalue, --: Null: persistence is constant
    breaks[1] AS changed_in, --: The first period of the new regime
    CAST(json_extract_string(details, '$.before') AS DOUBLE) AS "before", --: The sum of the AR coefficients until then
    CAST(json_extract_string(details, '$.after') AS DOUBLE) AS "after" --: That sum from then on
FROM results WHERE test = 'persistence_change' AND status = 'ok';

--: One row for each series, vintage and period: its trend and its cycle, such as the output gap.
CREATE OR REPLACE VIEW cycles AS SELECT
    series_id, --: The series
    vintage, --: Date of the release
    period, --: First day of the period
    json_extract_string(any_value(options), '$.method') AS method, --: hamilton, bn or hp
    any_value(value) FILTER (quantity = 'trend') AS trend, --: The trend
    any_value(value) FILTER (quantity = 'cycle') AS "cycle" --: The series less its trend
FROM _rootwatch.current_estimates WHERE estimate = 'trend_cycle' GROUP BY series_id, vintage, period;

--: One row for each series and period: its cycle as it looked at the time, and as it looks now.
CREATE OR REPLACE VIEW real_time_cycles AS SELECT
    series_id, --: The series
    period, --: First day of the period
    arg_min("cycle", vintage) FILTER (period = last_period)
        AS real_time, --: In the first tested vintage that ends with this period; null if none does
    any_value("cycle") FILTER (vintage = newest) AS latest --: In the newest tested vintage
FROM (
    SELECT *, max(period) OVER (PARTITION BY series_id, vintage) AS last_period,
        max(vintage) OVER (PARTITION BY series_id) AS newest
    FROM cycles
) GROUP BY series_id, period;

--: One row for each series and vintage: what would make the series, as configured, stationary.
CREATE OR REPLACE VIEW advice AS SELECT
    series_id, --: The series
    vintage, --: Date of the release
    CAST(value AS INTEGER) AS differences, --: 0, 1 or 2
    CAST(json_extract_string(details, '$.log') AS BOOLEAN) AS log, --: Whether to take logs first
    CAST(json_extract_string(details, '$.seasonal') AS BOOLEAN) AS seasonal, --: Whether it is seasonal
    json_extract_string(details, '$.transform') AS "transform", --: A name for the key transform
    json_extract_string(details, '$.trend') AS trend, --: c or ct
    json_extract_string(details, '$.reason') AS reason --: Why, in words
FROM _rootwatch.current_estimates WHERE estimate = 'advice';

--: One row for each series with several vintages, period and release, after the series' transform.
CREATE OR REPLACE VIEW transformed_releases AS SELECT
    t.series_id, --: The series
    t.period, --: First day of the period
    CAST(row_number() OVER (PARTITION BY t.series_id, t.period ORDER BY v.vintage) AS INTEGER)
        AS release, --: 1 for the first stored vintage that has the period
    v.vintage, --: Date of that release
    t.value, --: The transform, taken within that vintage
    min(v.vintage) OVER (PARTITION BY t.series_id, t.period) = min(v.vintage) OVER (PARTITION BY t.series_id)
        AS predates_archive --: Whether the first vintage has the period, so that its true first release is unknown
FROM _rootwatch.transformed t
JOIN _rootwatch.reviews w ON w.series_id = t.series_id AND w.specification_key IS NOT NULL
JOIN _rootwatch.vintages v
    ON v.series_id = t.series_id AND v.vintage BETWEEN t.realtime_start AND t.realtime_end;

--: One row for each series with enough vintages: how its first releases are revised in two years.
CREATE OR REPLACE VIEW revision_summary AS SELECT
    s.series_id, --: The series
    s.nobs, --: Periods compared
    s.mean, --: Mean revision, final less early
    s.mean_abs, --: Mean absolute revision
    s.median, --: Median revision
    s.q10, --: Its 10% quantile
    s.q90, --: Its 90% quantile
    s.min, --: The lowest revision
    s.max, --: The highest revision
    s.sd, --: Standard deviation of the revisions
    s.rms, --: Root of their mean square
    s.relative_mean_abs, --: mean_abs over that of the final values
    s.noise_ratio, --: sd over that of the final values
    s.theil_u1, --: rms over the sum of that of the early and of the final values
    s.theil_u2, --: Relative revisions against relative changes of the final values
    s.upward, --: Share revised up
    s.same_sign, --: Share that keep their sign
    s.same_direction, --: Share that keep the sign of their change
    s.correlation, --: Of early and final values
    s.early_correlation, --: Of early values and revisions
    s.autocorrelation, --: Of each revision with the one before
    s.bias_pvalue, --: Null: revisions have mean zero
    s.news_pvalue, --: Null: the early value cannot predict them
    s.noise_pvalue, --: Null: they are unrelated to the final value
    s.autocorrelation_pvalue, --: Null: they are uncorrelated
    s.seasonal_pvalue, --: Null: their mean is the same in each season
    s.efficient_release --: The first release whose revisions cannot be predicted
FROM _rootwatch.revision_summary s
JOIN _rootwatch.reviews w ON w.series_id = s.series_id AND w.specification_key IS NOT NULL;
