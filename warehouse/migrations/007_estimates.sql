--: Each computation that is no test. The table results links it to its series and vintages.
CREATE TABLE _rootwatch.estimations (
    computation_key VARCHAR NOT NULL, --: Hash of the sample, estimate and options
    sample_key VARCHAR NOT NULL, --: The sample
    estimate VARCHAR NOT NULL, --: What was estimated
    status VARCHAR NOT NULL, --: ok, untestable or error
    reason VARCHAR, --: Why it is not ok
    options JSON NOT NULL, --: Its keywords
    details JSON NOT NULL, --: What it reports beside its numbers
    run_id VARCHAR NOT NULL --: The run that computed it
);

--: The numbers of each estimation.
CREATE TABLE _rootwatch.estimates (
    computation_key VARCHAR NOT NULL, --: The estimation
    quantity VARCHAR NOT NULL, --: What the number is
    period DATE, --: First day of its period, if it has one
    horizon DOUBLE, --: Its horizon in years, if it has one
    value DOUBLE, --: The number
    low DOUBLE, --: The lower end of its band
    high DOUBLE --: The upper end of its band
);

ALTER TABLE _rootwatch.verdicts ADD COLUMN remaining_5y DOUBLE;
ALTER TABLE _rootwatch.verdicts ADD COLUMN remaining_5y_low DOUBLE;
ALTER TABLE _rootwatch.verdicts ADD COLUMN remaining_5y_high DOUBLE;
ALTER TABLE _rootwatch.verdicts ADD COLUMN permanent_probability DOUBLE;
COMMENT ON COLUMN _rootwatch.verdicts.remaining_5y IS 'The share of a shock that is left after five years; 1 is all of it';
COMMENT ON COLUMN _rootwatch.verdicts.remaining_5y_low IS 'The lower end of its band, by default at 90%';
COMMENT ON COLUMN _rootwatch.verdicts.remaining_5y_high IS 'The upper end of that band';
COMMENT ON COLUMN _rootwatch.verdicts.permanent_probability IS 'The probability of a stochastic trend';

ALTER TABLE _rootwatch.batch_verdicts ADD COLUMN remaining_5y DOUBLE;
ALTER TABLE _rootwatch.batch_verdicts ADD COLUMN remaining_5y_low DOUBLE;
ALTER TABLE _rootwatch.batch_verdicts ADD COLUMN remaining_5y_high DOUBLE;
ALTER TABLE _rootwatch.batch_verdicts ADD COLUMN permanent_probability DOUBLE;
COMMENT ON COLUMN _rootwatch.batch_verdicts.remaining_5y IS 'The share of a shock that is left after five years; 1 is all of it';
COMMENT ON COLUMN _rootwatch.batch_verdicts.remaining_5y_low IS 'The lower end of its band, by default at 90%';
COMMENT ON COLUMN _rootwatch.batch_verdicts.remaining_5y_high IS 'The upper end of that band';
COMMENT ON COLUMN _rootwatch.batch_verdicts.permanent_probability IS 'The probability of a stochastic trend';
