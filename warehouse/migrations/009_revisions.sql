--: As observations, after each series' transform within each vintage.
CREATE TABLE _rootwatch.transformed (
    series_id VARCHAR NOT NULL, --: The series
    period DATE NOT NULL, --: First day of the period
    value DOUBLE NOT NULL, --: The value
    realtime_start DATE NOT NULL, --: First day of the span
    realtime_end DATE NOT NULL --: Last day of the span
);

--: The revisions of each series' first releases within two years.
CREATE TABLE _rootwatch.revision_summary (
    series_id VARCHAR NOT NULL, --: The series
    nobs INTEGER, --: Periods compared
    mean DOUBLE, --: Mean revision, final less early
    mean_abs DOUBLE, --: Mean absolute revision
    median DOUBLE, --: Median revision
    q10 DOUBLE, --: Its 10% quantile
    q90 DOUBLE, --: Its 90% quantile
    min DOUBLE, --: The lowest revision
    max DOUBLE, --: The highest revision
    sd DOUBLE, --: Standard deviation of the revisions
    rms DOUBLE, --: Root of their mean square
    relative_mean_abs DOUBLE, --: mean_abs over that of the final values
    noise_ratio DOUBLE, --: sd over that of the final values
    theil_u1 DOUBLE, --: rms over the sum of that of the early and of the final values
    theil_u2 DOUBLE, --: Relative revisions against relative changes of the final values
    upward DOUBLE, --: Share revised up
    same_sign DOUBLE, --: Share that keep their sign
    same_direction DOUBLE, --: Share that keep the sign of their change
    correlation DOUBLE, --: Of early and final values
    early_correlation DOUBLE, --: Of early values and revisions
    autocorrelation DOUBLE, --: Of each revision with the one before
    bias_pvalue DOUBLE, --: Null: revisions have mean zero
    news_pvalue DOUBLE, --: Null: the early value cannot predict them
    noise_pvalue DOUBLE, --: Null: they are unrelated to the final value
    autocorrelation_pvalue DOUBLE, --: Null: they are uncorrelated
    seasonal_pvalue DOUBLE, --: Null: their mean is the same in each season
    efficient_release INTEGER --: The first release whose revisions cannot be predicted
);
