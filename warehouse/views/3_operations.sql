--: One row for each run of a flow, and for each edit of the warehouse.
CREATE OR REPLACE VIEW runs AS SELECT
    run_id, --: The run; also its Prefect flow run's id
    started_at, --: Start, in UTC
    finished_at, --: End, in UTC
    status, --: ok, partial (some series or delivery failed), failed or interrupted
    configuration, --: The configuration, without secrets
    version, --: Version of rootwatch
    flow, --: The flow that was run, or the command that made the edit
    n_vintages, --: Vintages stored
    n_computed, --: Tests computed
    failures, --: What went wrong
    edit, --: What a command such as retract, or a repair, changed; null for the run of a flow
    edited_by --: The account that made the edit
FROM _rootwatch.runs LEFT JOIN _rootwatch.configurations USING (configuration_key);

--: One row for each entry of the configuration: the health of its source.
CREATE OR REPLACE VIEW sources AS SELECT
    series_id, --: The entry's id
    source, --: File, FRED id or formula
    checked_at, --: Last attempt, in UTC
    failures, --: Failed attempts in a row; 0 if the last one worked
    error --: Why the last attempt failed
FROM _rootwatch.sources;
