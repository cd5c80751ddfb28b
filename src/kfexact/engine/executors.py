"""Runs shards in this process, in a pool of processes, or on a Dask cluster.

A shard carries its claims, so workers need no files.
"""

from __future__ import annotations

import gc
import os
import pickle
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from pathlib import PureWindowsPath
from typing import TYPE_CHECKING, Any

from kfexact.arguments import cores
from kfexact.engine.forecast import announce
from kfexact.engine.scan import Finished, Records, WorkerCache, lost, run_shard
from kfexact.engine.shards import Shard
from kfexact.errors import InputError, InternalError
from kfexact.resources import build

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

# Below this cost, about a second's work, starting processes does not pay.
_WORTH_A_POOL = 40_000
_MOST_WORKERS_ON_WINDOWS = 61  # ProcessPoolExecutor refuses more.
_DIED = "a worker process died; --resume keeps finished work"
_worker: Callable[[int], Records]
"""Set only in a pool's process, which serves one run."""
_CONNECT_SECONDS = 10
_RESUBMISSIONS = 2
_PLACE = "--scheduler"


def default_jobs(shards: Sequence[Shard]) -> int:
    if sum(shard.cost for shard in shards) < _WORTH_A_POOL:
        return 1
    return cores()


def execute(
    shards: Sequence[Shard],
    jobs: int | None,
    scheduler: str | None,
    other_work: Iterable[None] = (),
) -> Finished:
    """Each shard once with its result, in the order in which they finish.

    Each step of `other_work` does a small task in this process. Steps are taken while it waits for
    a pool, and those that remain are left to the caller.
    """
    if scheduler is not None:
        announce(shards, None)
        return run_on_cluster(shards, scheduler)
    workers = min(jobs or default_jobs(shards), len(shards))
    if sys.platform == "win32":
        workers = min(workers, _MOST_WORKERS_ON_WINDOWS)
    method = _start_method(asked=bool(jobs)) if workers > 1 else None
    announce(shards, workers if method else 1)
    if method:
        return _run_in_pool(shards, workers, method, other_work)
    cache = WorkerCache()
    return ((shard, run_shard(shard, cache)) for shard in shards)


def _start_method(asked: bool) -> str | None:
    """How to start processes; None where that is not safe, so the work stays in this thread."""
    import multiprocessing

    if multiprocessing.current_process().daemon:
        return None
    # A fork copies the locks that other threads hold, and nothing ever frees them.
    if sys.platform == "linux" and threading.current_thread() is threading.main_thread():
        return "fork"
    # Spawning imports the main module again, which would rerun a user's unguarded script.
    return "spawn" if _is_our_command() or (asked and sys.platform != "linux") else None


def _is_our_command() -> bool:
    """Whether the main module is kfexact's command, or there is no script, as in a notebook."""
    # PureWindowsPath reads both kinds of slash. pip's launcher is kfexact.exe\__main__.py.
    main = PureWindowsPath(getattr(sys.modules["__main__"], "__file__", "kfexact"))
    program = main.parent if main.stem == "__main__" else main
    return program.stem.lower() in ("kfexact", "kfexact-script")


def _run_in_pool(
    shards: Sequence[Shard], workers: int, method: str, other_work: Iterable[None]
) -> Finished:
    """If a process dies, the shards then under way are lost, and a new pool takes the rest."""
    import multiprocessing
    from concurrent.futures import (
        FIRST_COMPLETED,
        BrokenExecutor,
        Future,
        ProcessPoolExecutor,
        wait,
    )

    waiting = deque(range(len(shards)))
    while waiting:
        context, running = multiprocessing.get_context(method), dict[Future[Records], int]()
        stopped, stop = context.Pipe(duplex=False)
        pool = ProcessPoolExecutor(workers, context, _start_worker, (shards, stopped))
        try:
            while waiting or running:
                while waiting and len(running) < workers:
                    running[pool.submit(_run_numbered, waiting[0])] = waiting[0]
                    waiting.popleft()
                for _ in other_work:
                    if any(future.done() for future in running):
                        break
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    records = future.result()
                    yield shards[running.pop(future)], records
        except BrokenExecutor:
            # With none under way, the pool could not even start, and would not the next time.
            for number in running.values() or [waiting.popleft()]:
                yield shards[number], lost(shards[number], _DIED)
        except BaseException:
            stop.send(True)  # or the shutdown would wait for the shards under way
            raise
        finally:
            pool.shutdown(cancel_futures=True)
            stop.close()
            stopped.close()


def _start_worker(shards: Sequence[Shard], *stopped: Connection) -> None:
    global _worker
    gc.freeze()  # or each full collection would walk, and so copy, all that the fork inherited
    cache = WorkerCache()
    _worker = lambda number: run_shard(shards[number], cache)  # noqa: E731
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_run, args=stopped, daemon=True).start()


def _end_with_run(*stopped: Connection) -> None:
    """Leave no worker behind when the run is stopped, or its process is killed."""
    from multiprocessing import connection, parent_process

    parent = parent_process()
    assert parent is not None
    connection.wait([*stopped, parent.sentinel])
    os._exit(1)


def _run_numbered(number: int) -> Records:
    return _worker(number)


_thread = threading.local()


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError("this needs Dask: install kfexact[cluster]", _PLACE) from None
    client = distributed.Client.__new__(distributed.Client)
    try:
        client.__init__(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        client.status = "closed"  # or its finaliser waits, and then prints a traceback
        cause = f"cannot reach a scheduler at {address}"
        if not isinstance(error, OSError | ValueError):
            cause = (
                f"the scheduler at {address} does not understand Dask {distributed.__version__}, "
                "so install one version of Dask everywhere"
            )
        raise InputError(f"{cause} ({error})", _PLACE) from None
    return client


def run_on_cluster(shards: Sequence[Shard], address: str) -> Finished:
    with _connect(address) as client:
        import distributed

        for worker, theirs in client.run(build, on_error="return").items():
            _require_same_build(worker, theirs, build())
        attempts: dict[Any, tuple[Shard, int]] = {}

        def submit(shard: Shard, attempt: int) -> Any:
            # The shard stays opaque until the worker has shown that it runs the same code.
            future = client.submit(run_pickled, build(), pickle.dumps(shard), client.id, pure=False)
            attempts[future] = shard, attempt
            return future

        pending = distributed.as_completed([submit(shard, 0) for shard in shards], loop=client.loop)
        for future in pending:
            shard, attempt = attempts.pop(future)
            try:
                records = future.result()
            except (InputError, InternalError):
                raise
            except Exception as error:
                # Dask can blame an innocent task for a worker's death, so it gets another chance.
                if client.status != "running":
                    raise InternalError(f"the cluster lost a shard: {error!r}") from error
                if attempt < _RESUBMISSIONS:
                    pending.add(submit(shard, attempt + 1))
                    continue
                records = lost(shard, f"the cluster lost a shard: {error!r}")
            yield shard, records


def run_pickled(expected: str, shard: bytes, run: str = "") -> Records:
    """The task. It checks the build again, because workers may join at any time."""
    _require_same_build("a worker", build(), expected)
    if getattr(_thread, "run", None) != run:
        _thread.run, _thread.cache = run, WorkerCache()
    return run_shard(pickle.loads(shard), _thread.cache)


def _require_same_build(worker: str, theirs: object, ours: str) -> None:
    if theirs != ours:
        found = f"kfexact {theirs}" if isinstance(theirs, str) else "no usable kfexact"
        cause = f"{worker} has {found}, and this is {ours}: install the same version everywhere"
        raise InputError(cause, _PLACE)
