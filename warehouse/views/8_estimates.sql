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
