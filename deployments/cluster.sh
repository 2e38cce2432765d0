#!/bin/sh
# One part of a cluster, in an environment that has rootwatch[cluster]. See docs/guides/deployment.md.
#
#   cluster.sh server    HOST [PORT]                   the Prefect server (port 4200)
#   cluster.sh scheduler HOST [PORT]                   the Dask scheduler (port 8786)
#   cluster.sh worker    HOST SCHEDULER [DASK OPTION]  a worker, with a thread for each core
#
# HOST is this machine's address on the cluster's network, and the only one that is listened on.
# Whoever can reach Dask can run code on it: keep that network private.
set -eu

usage() {
    sed -n 's/^#   //p' "$0" >&2
    exit 2
}

[ $# -ge 2 ] || usage
part=$1 host=$2
shift 2

export DO_NOT_TRACK=1 PREFECT_SERVER_ANALYTICS_ENABLED=false
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1  # Dask's threads already fill the cores

case $part in
server)
    # Kept in memory, a lease is lost at a restart, and its deployment's slot is never freed.
    export PREFECT_SERVER_CONCURRENCY_LEASE_STORAGE=prefect.server.concurrency.lease_storage.filesystem
    exec prefect server start --no-ui --host "$host" --port "${1:-4200}"
    ;;
scheduler)
    exec dask scheduler --host "$host" --port "${1:-8786}" \
        --no-dashboard --dashboard-address 127.0.0.1:0
    ;;
worker)
    [ $# -ge 1 ] || usage
    exec dask worker --host "$host" --no-dashboard --dashboard-address 127.0.0.1:0 "$@"
    ;;
*)
    usage
    ;;
esac
