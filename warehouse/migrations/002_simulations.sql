--: What a test decided on consecutive simulated samples, so that a study resumes and extends.
CREATE TABLE _rootwatch.simulated_outcomes (
    cell_key VARCHAR NOT NULL, --: Hash of the process, test, options, seed and levels
    first_sample INTEGER NOT NULL, --: Number of the first sample, from 0
    outcomes BLOB NOT NULL, --: A byte of flags for each sample and level
    reason VARCHAR, --: Why the first untestable sample among them was so
    run_id VARCHAR NOT NULL --: The run that computed them
);

--: Rejection rates.
CREATE TABLE _rootwatch.simulations (
    design VARCHAR NOT NULL, --: The design, or the series that the processes were fitted to
    part VARCHAR NOT NULL, --: The title of its table; size or power for a series
    process VARCHAR NOT NULL, --: The name of the process
    nobs INTEGER NOT NULL, --: Observations in each sample
    label VARCHAR NOT NULL, --: The name of the test in the design
    test VARCHAR NOT NULL, --: The test
    null_hypothesis VARCHAR NOT NULL, --: Its null
    alpha DOUBLE NOT NULL, --: The nominal level
    rate_bootstrap DOUBLE, --: Share of the tested samples that the bootstrap p-value rejects
    rate_bootstrap_se DOUBLE, --: Its Monte Carlo standard error
    rate_tabled DOUBLE, --: Share that the tabled p-value rejects, of the samples that have one
    rate_tabled_se DOUBLE, --: Its Monte Carlo standard error
    printed_bootstrap DOUBLE, --: The published bootstrap rate, if the design has one
    printed_tabled DOUBLE, --: The published tabled rate, if the design has one
    warned DOUBLE, --: Share of the tested samples whose result carried a warning
    rejected_unwarned DOUBLE, --: Share that the leading p-value rejects with no warning
    samples INTEGER NOT NULL, --: Samples drawn
    untestable INTEGER NOT NULL, --: Those that could not be tested, which the shares leave out
    reason VARCHAR, --: Why the first of them could not
    reps INTEGER NOT NULL, --: Bootstrap draws that each decision stands for
    seed BIGINT NOT NULL, --: Seed of the samples and their draws
    parameters JSON NOT NULL, --: The process, in the keys of a design file
    options JSON NOT NULL, --: The keywords of the test
    cell_key VARCHAR NOT NULL, --: Hash of the process, test, options, seed and levels
    run_id VARCHAR NOT NULL --: The last run that asked for it
);
