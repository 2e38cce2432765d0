--: Each configuration that a run has used, once however many runs share it.
CREATE TABLE _rootwatch.configurations (
    configuration_key VARCHAR NOT NULL, --: MD5 of its text
    configuration JSON NOT NULL --: The configuration, without secrets
);

CREATE TEMP TABLE keyed AS
SELECT * EXCLUDE (configuration), md5(CAST(configuration AS VARCHAR)) AS configuration_key
FROM _rootwatch.runs;

INSERT INTO _rootwatch.configurations
SELECT md5(CAST(configuration AS VARCHAR)) AS configuration_key, any_value(configuration)
FROM _rootwatch.runs WHERE configuration IS NOT NULL GROUP BY configuration_key;

DROP TABLE _rootwatch.runs;

--: Runs of any flow, and edits.
CREATE TABLE _rootwatch.runs (
    run_id VARCHAR NOT NULL, --: The run
    flow VARCHAR NOT NULL, --: The flow that opened it
    started_at TIMESTAMP NOT NULL, --: Start, in UTC
    finished_at TIMESTAMP, --: End, in UTC
    status VARCHAR NOT NULL, --: running, ok, partial, failed or interrupted
    n_vintages INTEGER, --: Vintages stored
    n_computed INTEGER, --: Computations made
    failures VARCHAR[], --: What went wrong
    configuration_key VARCHAR, --: Its row in configurations; null for an edit
    version VARCHAR NOT NULL, --: Version of rootwatch
    edit VARCHAR, --: What a command or a repair changed; null for a flow
    edited_by VARCHAR, --: The account that made the edit
    inputs_digest VARCHAR --: Hash of the code, configuration and files, if the run left nothing to do
);

INSERT INTO _rootwatch.runs BY NAME FROM keyed;

DROP TABLE keyed;
