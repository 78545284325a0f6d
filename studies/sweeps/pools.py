"""Where the points run: in this process, in worker processes, or on a Dask cluster."""

import logging
import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future
from contextlib import ExitStack, contextmanager
from typing import Any, TypeAlias

from studies.input.problems import StudyError
from studies.sweeps.code import fingerprint
from studies.sweeps.job import Failure, Job, solve

Pending: TypeAlias = "Future[str | Failure]"

_LIBRARIES = ("OMP", "OPENBLAS", "MKL", "BLIS")
ONE_THREAD = dict.fromkeys(
    ("BETAOPT_THREADS", "VECLIB_MAXIMUM_THREADS", *(f"{name}_NUM_THREADS" for name in _LIBRARIES)),
    "1",
)
CONNECT_SECONDS = 10
GRACE_SECONDS = 15
"""A worker process has this long beyond a point's time limit, to start up and to stop by itself."""


class Pool:
    """Runs each point in this process, as it is submitted. `capacity` may be in flight at once."""

    capacity = 1

    def submit(self, job: Job) -> Pending:
        """Start a point."""
        future: Pending = Future()
        future.set_result(solve(job, fingerprint()))
        return future

    def collect(self, future: Pending) -> str | Failure:
        """The outcome of a point that has ended. BrokenExecutor says that its process is gone."""
        error = future.exception()
        return Failure(f"{type(error).__name__}: {error}") if error else future.result()

    def stop_overdue(self) -> None:
        """End the points that have outlasted their time and not stopped, where that can be done."""

    def close(self) -> None:
        """Stop whatever still runs."""


class Processes(Pool):
    """Each worker has an executor of its own, so that its death costs one point, not all."""

    def __init__(self, workers: int) -> None:
        self.capacity = workers
        self._idle: list[Any] = []
        self._busy: dict[Pending, Any] = {}
        self._due: dict[Pending, tuple[float, Job]] = {}

    def submit(self, job: Job) -> Pending:
        from loky import ProcessPoolExecutor

        if self._idle:
            worker = self._idle.pop()
        else:
            worker = ProcessPoolExecutor(
                1, initializer=_follow_parent, initargs=(os.getpid(),), env=ONE_THREAD
            )
        with _uninterrupted():
            try:
                future: Pending = worker.submit(solve, job, fingerprint())
            except BrokenExecutor as error:  # it died while idle
                future = Future()
                future.set_exception(error)
            self._busy[future] = worker
            self._due[future] = time.monotonic() + job.seconds + GRACE_SECONDS, job
        return future

    def collect(self, future: Pending) -> str | Failure:
        worker, (_, job) = self._busy.pop(future, None), self._due.pop(future)
        if worker is None:
            return job.overdue if future.exception() else future.result()
        if isinstance(error := future.exception(), BrokenExecutor):
            worker.shutdown(wait=False)
            raise error
        self._idle.append(worker)
        return super().collect(future)

    def stop_overdue(self) -> None:
        for future in list(self._busy):
            if time.monotonic() > self._due[future][0] and not future.done():
                self._busy.pop(future).shutdown(kill_workers=True)

    def close(self) -> None:
        for worker in self._busy.values():
            worker.shutdown(kill_workers=True)  # for which loky needs psutil
        for worker in self._idle:
            worker.shutdown()


class Cluster(Pool):
    """A Dask scheduler, which itself hands the point of a dead worker to another."""

    capacity = 1000

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise StudyError(
                'A cluster needs Dask. Install betaopt with that extra: pip install ".[cluster]"'
            ) from None
        self._address = address
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError, TypeError) as error:
            raise StudyError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
        if not self._client.nthreads():
            logging.getLogger("betaopt").warning("The cluster has no workers yet; waiting for one.")

    @property
    def client(self) -> Any:
        """Dask's client, while it has its scheduler."""
        if self._client.status != "running":
            raise self.lost()
        return self._client

    def submit(self, job: Job) -> Pending:
        executor = self.client.get_executor(pure=False)
        future: Pending = executor.submit(_solve_on_one_thread, job, fingerprint())
        return future

    def collect(self, future: Pending) -> str | Failure:
        if future.cancelled() or isinstance(future.exception(), CancelledError):
            raise self.lost()
        return super().collect(future)

    def close(self) -> None:
        self._client.close()

    def lost(self) -> ConnectionError:
        """The error for a scheduler that has gone."""
        return ConnectionError(f"Lost the Dask scheduler at {self._address}.")


def open_pool(workers: int | None, cluster: str | None, points: int, apart: bool) -> Pool:
    """The cluster if there is one; else as many workers as asked for, or as there are cores.

    A single worker is this process, unless it has to be one `apart`, which can be ended.
    """
    from loky import cpu_count

    if workers is not None and (workers < 1 or cluster is not None):
        raise StudyError("workers must be 1 or more, and cannot be set for a cluster")
    if cluster is not None:
        return Cluster(cluster)
    workers = min(workers or cpu_count(), points)
    if workers <= 1 and not apart:
        return Pool()
    try:
        import psutil  # noqa: F401
    except ImportError:  # loky would hang on the first worker that it has to end
        logging.getLogger("betaopt").warning(
            "psutil is missing, so the points run one by one in this process. Install it."
        )
        return Pool()
    return Processes(workers)


def keep_to_one_thread() -> None:
    """The limit stays, since a worker's threads would otherwise lift it for one another."""
    from threadpoolctl import threadpool_limits

    threadpool_limits(1, "blas")
    os.environ.setdefault("BETAOPT_THREADS", "1")


def _solve_on_one_thread(job: Job, code: str) -> str | Failure:
    keep_to_one_thread()
    return solve(job, code)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back while a worker starts, which would otherwise die with a traceback.

    The worker inherits the blocked signal, and so is deaf to it until `_follow_parent` runs.
    """
    handler = signal.getsignal(signal.SIGINT)
    pressed: list[Any] = []
    with ExitStack() as undo:
        if callable(handler) and threading.current_thread() is threading.main_thread():
            undo.callback(lambda: pressed and handler(*pressed[0]))
            undo.callback(signal.signal, signal.SIGINT, handler)
            signal.signal(signal.SIGINT, lambda *arguments: pressed.append(arguments))
        if os.name == "posix":
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
