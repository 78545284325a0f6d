"""Judge the samples of one run on a Dask cluster."""

from __future__ import annotations

import pickle
import zlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager
from functools import lru_cache
from typing import Any

from reliability.threads import sending_to
from studies.input.problems import StudyError
from studies.sweeps.code import fingerprint
from studies.sweeps.pools import Cluster, keep_to_one_thread


@contextmanager
def samples_on(address: str | None) -> Iterator[None]:
    """Within the block, large batches of samples go to the scheduler at that address, if any."""
    if address is None:
        yield
        return
    with closing(Cluster(address)) as cluster, sending_to(_Sender(cluster)):
        yield


class _Sender:
    """It sends a design once, for as long as its samples keep coming."""

    def __init__(self, cluster: Cluster) -> None:
        self._cluster = cluster
        self._sent: tuple[object, Any] = (None, None)

    def __call__(
        self, work: Callable[..., Any], shared: object, pieces: Sequence[Any]
    ) -> list[Any]:
        client = self._cluster.client
        try:
            if shared is not self._sent[0]:
                packed = zlib.compress(pickle.dumps(shared), 1)
                self._sent = shared, client.submit(bytes, packed, pure=False)
            given = self._sent[1], fingerprint()
            return client.gather(  # type: ignore[no-any-return]
                [client.submit(_work, *given, pickle.dumps((work, p)), pure=False) for p in pieces]
            )
        except CancelledError:
            raise self._cluster.lost() from None


def _work(packed: bytes, code: str, job: bytes) -> Any:
    """Arrays come as bytes: Dask's own may be read-only, for which Numba would compile again."""
    if code != fingerprint():
        raise StudyError(
            "A worker of the cluster runs another version of betaopt. Install this one."
        )
    keep_to_one_thread()
    work, piece = pickle.loads(job)
    return work(_unpacked(packed), *piece)


@lru_cache(maxsize=2)
def _unpacked(packed: bytes) -> object:
    return pickle.loads(zlib.decompress(packed))
