--: One row for each test, process and level of a size or power study.
CREATE OR REPLACE VIEW simulations AS SELECT
    design, --: The design, or the series that the processes were fitted to
    part, --: The title of its table; size or power for a series
    process, --: The name of the process
    nobs, --: Observations in each sample
    label, --: The name of the test in the design
    test, --: The test
    null_hypothesis, --: Its null
    alpha, --: The nominal level
    rate_bootstrap, --: Share of the tested samples that the bootstrap p-value rejects
    rate_bootstrap_se, --: Its Monte Carlo standard error
    rate_tabled, --: Share that the tabled p-value rejects, of the samples that have one
    rate_tabled_se, --: Its Monte Carlo standard error
    printed_bootstrap, --: The published bootstrap rate, if the design has one
    printed_tabled, --: The published tabled rate, if the design has one
    warned, --: Share of the tested samples whose result carried a warning
    rejected_unwarned, --: Share that the leading p-value rejects with no warning
    samples, --: Samples drawn
    untestable, --: Those that could not be tested, which the shares leave out
    reason, --: Why the first of them could not
    reps, --: Bootstrap draws that each decision stands for
    seed, --: Seed of the samples and their draws
    parameters, --: The process, in the keys of a design file
    options, --: The keywords of the test
    cell_key, --: Hash of the process, test, options, seed and levels
    run_id --: The last run that asked for it
FROM _rootwatch.simulations;
