-- A line that starts with --: describes the table or view below it, and one that ends with it
-- describes a column, in order. They become COMMENTs.
-- There are no key constraints: one writer keeps rows unique, and indexes slow it tenfold.

CREATE SCHEMA _rootwatch;

--: The migrations applied. The highest is the warehouse's format.
CREATE TABLE _rootwatch.format (
    version INTEGER NOT NULL --: Number of the migration
);

--: Runs of any flow.
CREATE TABLE _rootwatch.runs (
    run_id VARCHAR NOT NULL, --: The run
    flow VARCHAR NOT NULL, --: The flow that opened it
    started_at TIMESTAMP NOT NULL, --: Start, in UTC
    finished_at TIMESTAMP, --: End, in UTC
    status VARCHAR NOT NULL, --: running, ok, partial, failed or interrupted
    n_vintages INTEGER, --: Vintages stored
    n_computed INTEGER, --: Computations made
    failures VARCHAR[], --: What went wrong
    configuration JSON, --: The configuration, without secrets
    version VARCHAR NOT NULL --: Version of rootwatch
);

--: The health of each entry's source.
CREATE TABLE _rootwatch.sources (
    entry VARCHAR NOT NULL, --: The entry of the configuration
    series_id VARCHAR NOT NULL, --: Its id, or its pattern for ids
    source VARCHAR NOT NULL, --: File, FRED id or formula
    checked_at TIMESTAMP NOT NULL, --: Last attempt, in UTC
    failures INTEGER NOT NULL, --: Failed attempts in a row
    first_failed_run VARCHAR, --: The first of them
    error VARCHAR --: The last error
);

--: What each entry has read, so that an unchanged file is not read again.
CREATE TABLE _rootwatch.files (
    entry VARCHAR NOT NULL, --: The entry of the configuration
    path VARCHAR NOT NULL, --: The file
    digest VARCHAR NOT NULL --: SHA-256 of its content
);

--: Series with stored vintages.
CREATE TABLE _rootwatch.series (
    series_id VARCHAR NOT NULL, --: The series
    entry VARCHAR NOT NULL, --: The entry that delivers it
    source VARCHAR NOT NULL, --: File, FRED id or formula
    origin VARCHAR NOT NULL, --: Which series of which kind of source it is
    title VARCHAR NOT NULL, --: Its title at the source
    frequency VARCHAR NOT NULL, --: A, Q, M, W or D
    transform_code INTEGER --: FRED-MD's code, if its file has one
);

--: Releases.
CREATE TABLE _rootwatch.vintages (
    series_id VARCHAR NOT NULL, --: The series
    vintage DATE NOT NULL, --: Date of the release
    dated_by VARCHAR NOT NULL, --: Where that date came from
    digest VARCHAR NOT NULL, --: Hash of its periods and values
    nobs INTEGER NOT NULL, --: Values in it
    n_new INTEGER NOT NULL, --: Periods added
    n_revised INTEGER NOT NULL, --: Values changed
    n_withdrawn INTEGER NOT NULL, --: Periods removed
    run_id VARCHAR NOT NULL --: The run that stored it
);

--: Values with their real-time spans.
CREATE TABLE _rootwatch.observations (
    series_id VARCHAR NOT NULL, --: The series
    period DATE NOT NULL, --: First day of the period
    value DOUBLE NOT NULL, --: The value
    realtime_start DATE NOT NULL, --: First day of the span
    realtime_end DATE NOT NULL --: Last day of the span
);

--: Vintages as they were before their source corrected them.
CREATE TABLE _rootwatch.superseded (
    series_id VARCHAR NOT NULL, --: The series
    vintage DATE NOT NULL, --: Date of the release
    period DATE NOT NULL, --: First day of the period
    value DOUBLE NOT NULL, --: The value as it was stored
    run_id VARCHAR NOT NULL --: The run that replaced it
);

--: The numbers that were tested, once for each distinct sample.
CREATE TABLE _rootwatch.samples (
    sample_key VARCHAR NOT NULL, --: Hash of the sample
    frequency VARCHAR NOT NULL, --: A, Q, M, W or D
    periods DATE[] NOT NULL, --: First day of each period
    y DOUBLE[] NOT NULL, --: The transformed series
    x DOUBLE[][], --: Each transformed covariate
    mean_breaks INTEGER[] NOT NULL, --: Positions from 0 of breaks in mean growth
    variance_breaks INTEGER[] NOT NULL, --: Positions from 0 of breaks in its variance
    seasons INTEGER NOT NULL --: Seasonal dummies, 0 for none
);

--: One test on one sample, once however many vintages share it.
CREATE TABLE _rootwatch.computations (
    computation_key VARCHAR NOT NULL, --: Hash of the sample, test and options
    sample_key VARCHAR NOT NULL, --: The sample
    test VARCHAR NOT NULL, --: The test
    null_hypothesis VARCHAR NOT NULL, --: Its null
    status VARCHAR NOT NULL, --: ok, untestable or error
    reason VARCHAR, --: Why it is not ok
    statistic DOUBLE, --: The statistic
    pvalue DOUBLE, --: The leading p-value
    pvalue_bound VARCHAR, --: < or > if that is a bound
    pvalue_se DOUBLE, --: Its Monte Carlo standard error
    pvalue_tabled DOUBLE, --: The tabled p-value
    pvalue_tabled_bound VARCHAR, --: < or > if that is a bound
    critical_values JSON, --: The leading critical values
    critical_values_tabled JSON, --: The tabled ones
    null_percentiles DOUBLE[], --: Percentiles 0 to 100 of the draws
    reps INTEGER, --: Draws used
    failed_draws INTEGER, --: Draws that failed
    lags INTEGER, --: Lags or bandwidth
    nobs INTEGER, --: Observations used
    breaks VARCHAR[], --: Break dates
    warnings VARCHAR[], --: Caveats
    details JSON, --: What else the test reports
    options JSON NOT NULL, --: Its keywords
    seed BIGINT NOT NULL, --: Seed of the draws
    run_id VARCHAR NOT NULL --: The run that computed it
);

--: Every specification that a series has been tested under.
CREATE TABLE _rootwatch.specifications (
    specification_key VARCHAR NOT NULL, --: Hash of the specification
    specification JSON NOT NULL --: Recipe, covariates, tests and options
);

--: How far each series has been tested and alerted on.
CREATE TABLE _rootwatch.reviews (
    series_id VARCHAR NOT NULL, --: The series
    specification_key VARCHAR, --: Its current specification; null once it leaves the configuration
    fingerprint VARCHAR, --: Hash of that and its data, if nothing is left to do
    seen_through DATE, --: Only later vintages are news
    announced VARCHAR --: The verdict that alerts have left their readers with
);

--: Which computation answers for which series, vintage and specification.
CREATE TABLE _rootwatch.results (
    series_id VARCHAR NOT NULL, --: The series
    specification_key VARCHAR NOT NULL, --: The specification
    vintage DATE NOT NULL, --: The release
    differenced BOOLEAN NOT NULL, --: Whether this is the test on first differences
    deciding BOOLEAN NOT NULL, --: Whether it is its null's deciding test
    computation_key VARCHAR NOT NULL --: The computation
);

--: Verdicts under each specification.
CREATE TABLE _rootwatch.verdicts (
    series_id VARCHAR NOT NULL, --: The series
    specification_key VARCHAR NOT NULL, --: The specification
    vintage DATE NOT NULL, --: The release
    verdict VARCHAR NOT NULL, --: The verdict
    borderline BOOLEAN NOT NULL --: Whether Monte Carlo noise could turn it
);

--: Changes of verdict under each specification.
CREATE TABLE _rootwatch.changes (
    series_id VARCHAR NOT NULL, --: The series
    specification_key VARCHAR NOT NULL, --: The specification
    vintage DATE NOT NULL, --: The release
    previous_vintage DATE NOT NULL, --: The last release with a verdict before it
    previous VARCHAR NOT NULL, --: Its verdict
    verdict VARCHAR NOT NULL, --: The new verdict
    cause VARCHAR NOT NULL, --: Why it changed
    verdict_on_old_sample VARCHAR, --: The new release's verdict on the old periods
    start_changed BOOLEAN NOT NULL, --: Whether the sample starts elsewhere
    borderline BOOLEAN NOT NULL --: Whether either verdict is borderline
);

--: Alerts.
CREATE TABLE _rootwatch.alerts (
    alert_id VARCHAR NOT NULL, --: Hash of what it is about
    kind VARCHAR NOT NULL, --: Its kind
    series_id VARCHAR NOT NULL, --: The series
    vintage DATE, --: The release
    message VARCHAR NOT NULL, --: The text
    raised_at TIMESTAMP NOT NULL, --: When, in UTC
    run_id VARCHAR NOT NULL --: The run that raised it
);

--: Each alert's way through each channel.
CREATE TABLE _rootwatch.deliveries (
    alert_id VARCHAR NOT NULL, --: The alert
    channel VARCHAR NOT NULL, --: prefect, webhook or block
    delivered_at TIMESTAMP, --: When it arrived, in UTC
    error VARCHAR --: Why the last attempt failed
);
