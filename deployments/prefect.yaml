# The monitor and the research batch on a process work pool. docs/guides/deployment.md has the steps:
#
#   export ROOTWATCH_CONFIG=/srv/macro/rootwatch.toml    # absolute, as the worker sees it
#   prefect work-pool create rootwatch --type process
#   prefect --no-prompt deploy --all --prefect-file deployments/prefect.yaml
#   prefect worker start --pool rootwatch
name: rootwatch

# The worker imports the flows from its own environment, so there is no code to fetch.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: .

deployments:
  - name: monitor
    entrypoint: flows.monitor.monitor
    parameters:
      config: "{{ $ROOTWATCH_CONFIG }}"
    schedules:
      - cron: "0 7 * * *"
        timezone: UTC
    concurrency_limit:
      limit: 1
      collision_strategy: CANCEL_NEW   # no overlap, and no queue of missed runs
    work_pool:
      name: rootwatch

  - name: batch
    entrypoint: flows.batch.batch
    parameters:
      config: "{{ $ROOTWATCH_CONFIG }}"
    concurrency_limit:
      limit: 1
      collision_strategy: ENQUEUE      # batches share a warehouse, so each waits its turn
    work_pool:
      name: rootwatch
