"""Runs shards in this process, in a pool of processes, or on a Dask cluster."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
from collections.abc import Sequence

from kfexact.engine.scan import Finished, Records, run_shard
from kfexact.engine.shards import Shard
from kfexact.errors import InternalError

# Below this cost, about a second's work, starting processes does not pay.
_WORTH_A_POOL = 40_000
_SHARDS: Sequence[Shard] = ()


def default_jobs(shards: Sequence[Shard]) -> int:
    if sum(shard.cost for shard in shards) < _WORTH_A_POOL:
        return 1
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def execute(shards: Sequence[Shard], jobs: int | None, scheduler: str | None) -> Finished:
    """Each shard once with its result, in the order in which they finish."""
    if scheduler is not None:
        from kfexact.engine.cluster import run_on_cluster

        return run_on_cluster(shards, scheduler)
    workers = min(jobs or default_jobs(shards), len(shards))
    if workers > 1 and (jobs or sys.platform == "linux" or _safe_to_spawn()):
        return _run_in_pool(shards, workers)
    return ((shard, run_shard(shard)) for shard in shards)


def _safe_to_spawn() -> bool:
    # Spawning imports the main module again, which would rerun a user's unguarded script.
    main = getattr(sys.modules["__main__"], "__file__", None)
    return main is None or "kfexact" in main


def _run_in_pool(shards: Sequence[Shard], workers: int) -> Finished:
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed

    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(workers, context, _start_worker, (shards, os.getpid()))
    try:
        futures = {pool.submit(_run_numbered, i): shard for i, shard in enumerate(shards)}
        for future in as_completed(futures):
            yield futures[future], future.result()
    except BaseException as error:
        for process in set(multiprocessing.active_children()) - others:
            process.kill()
        if isinstance(error, BrokenExecutor):
            cause = "a worker process died, so there is no verdict; --resume keeps finished work"
            raise InternalError(cause) from error
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(shards: Sequence[Shard], parent: int) -> None:
    global _SHARDS
    _SHARDS = shards
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """Leave no worker behind when the main process is killed."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def _run_numbered(number: int) -> Records:
    return run_shard(_SHARDS[number])
