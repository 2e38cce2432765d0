"""The rootwatch command, which also leaves the CPU seconds of each computing task in tasks.json."""

import json
import os
import sys
import time
from functools import wraps
from pathlib import Path


def main():
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does before it loads NumPy
    from cli.main import main as command
    from flows.embedded import prepare_environment

    prepare_environment()
    from tasks.compute import draw_span, run_jobs

    seconds = []

    def metered(work):
        def timed(*arguments, **keywords):
            began = time.thread_time()
            result = work(*arguments, **keywords)
            seconds.append(time.thread_time() - began)
            return result

        return wraps(work)(timed)

    for task in (run_jobs, draw_span):
        task.fn = metered(task.fn)
    code = command()
    Path("tasks.json").write_text(json.dumps(seconds))
    return code


if __name__ == "__main__":
    sys.exit(main())
