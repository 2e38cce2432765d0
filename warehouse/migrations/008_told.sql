-- Its column is not named series_id, so that the edits which clear a series' rows pass it by.
--: What alerts have left their readers with. No edit can take that back.
CREATE TABLE _rootwatch.told (
    id VARCHAR NOT NULL, --: The series
    specification_key VARCHAR, --: Its specification at the time
    seen_through DATE, --: Only later vintages are news
    announced VARCHAR, --: The verdict that readers go by
    announced_on DATE, --: The vintage that it rests on
    grounds JSON, --: The digest of each input on that date, by a hash of how the input is made
    n_announced INTEGER NOT NULL, --: Changes of verdict announced so far
    last_verdict VARCHAR, --: The verdict as of seen_through
    last_pvalues JSON, --: Its deciding p-values, by null
    refused BOOLEAN, --: Whether no test could run as of seen_through
    n_refusals INTEGER NOT NULL --: Changes of that announced so far
);

INSERT INTO _rootwatch.told BY NAME
SELECT series_id AS id, specification_key, seen_through, announced, announced_on, last_verdict,
    last_pvalues, coalesce(n_announced, 0) AS n_announced, 0 AS n_refusals
FROM _rootwatch.reviews LEFT JOIN (
    SELECT series_id, arg_max(vintage, raised_at) AS announced_on
    FROM _rootwatch.alerts WHERE kind = 'verdict_change' GROUP BY series_id
) USING (series_id);

CREATE TEMP TABLE reviewed AS SELECT series_id, specification_key, fingerprint FROM _rootwatch.reviews;

DROP TABLE _rootwatch.reviews;

--: How far each series has been tested.
CREATE TABLE _rootwatch.reviews (
    series_id VARCHAR NOT NULL, --: The series
    specification_key VARCHAR, --: Its current specification; null once it leaves the configuration
    fingerprint VARCHAR --: Hash of that and its data, if nothing is left to do
);

INSERT INTO _rootwatch.reviews FROM reviewed;

DROP TABLE reviewed;
