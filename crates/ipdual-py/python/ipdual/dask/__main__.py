"""The program `ipdual-dask`, which is `ipdual solve` on a cluster that is running."""

import os
import sys
from contextlib import ExitStack

from distributed import Client

from .. import _native
from ..__main__ import _give_up_ctrl_c
from ._scheduler import DaskCluster


def main() -> int:
    """Runs `ipdual-dask` on this process's arguments, and gives its exit code."""
    _give_up_ctrl_c()
    with ExitStack() as stack:

        def connect(scheduler: str, task_seconds: float) -> DaskCluster:
            is_file = os.path.isfile(scheduler) or scheduler.endswith(".json")
            client = Client(**{"scheduler_file" if is_file else "address": scheduler})
            return stack.enter_context(DaskCluster(stack.enter_context(client), task_seconds))

        return _native.run_on_cluster(sys.argv[1:], connect)


if __name__ == "__main__":
    sys.exit(main())
