"""Partitions on a Dask cluster, which schedules them and runs a lost worker's again."""

import pickle
import socket
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from functools import cached_property
from typing import Any, TypeVar

import distributed

from wemi.bundled_files import digest_of_the_release
from wemi.errors import ClusterError, StoreError
from wemi.memory import without_collecting
from wemi.workers import Workers, done

_Partition = TypeVar("_Partition")
_Result = TypeVar("_Result")
_SECONDS_TO_JOIN = 30


class ClusterWorkers(Workers):
    """It connects once a stage has partitions to share. The engines stay on this machine."""

    def __init__(self, jobs: int, address: str) -> None:
        super().__init__(jobs)
        self._address = address

    @cached_property
    def _client(self) -> Any:
        connect: Any = distributed.Client
        try:
            return connect(self._address, timeout=_SECONDS_TO_JOIN, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise self._failure(f"cannot be reached: {error}") from None

    def _failure(self, cause: str) -> ClusterError:
        return ClusterError(f"The cluster at {self._address} {cause}")

    def _places(self) -> int:
        try:
            self._client.wait_for_workers(1, timeout=_SECONDS_TO_JOIN)
            return max(int(sum(self._client.nthreads().values())), 1)
        except TimeoutError:
            raise self._failure("has no workers.") from None
        except OSError as error:
            raise self._failure(f"was lost: {error}") from None

    def _submit(
        self, work: Callable[[_Partition], _Result], partition: _Partition
    ) -> Future[_Result]:
        # Dask would look through every list and tuple for tasks of its own.
        task, outcome = pickle.dumps((work, partition)), Future[_Result]()

        def pass_on(sent: Future[bytes]) -> None:
            try:
                outcome.set_result(pickle.loads(sent.result()))
            except (CancelledError, distributed.KilledWorker) as error:
                outcome.set_exception(self._failure(f"gave a partition up. {error}"))
            except Exception as error:
                outcome.set_exception(error)

        try:
            sent = self._client.get_executor(pure=False).submit(
                wemi_partition, digest_of_the_release(), task
            )
        except distributed.client.ClosedClientError:
            raise self._failure("was lost.") from None
        sent.add_done_callback(pass_on)
        return outcome

    def close(self) -> None:
        if "_client" in vars(self):
            self._client.close()
        super().close()


def wemi_partition(release: str, task: bytes) -> bytes:
    """Dask's dashboard shows this name."""
    worker = f"The cluster's worker on {socket.gethostname()}"
    if release != digest_of_the_release():
        raise StoreError(f"{worker} has another release of wemi.")
    try:
        with without_collecting():
            return pickle.dumps(done(*pickle.loads(task)))
    except FileNotFoundError as error:
        advice = "Every machine needs the store's folder at the same path."
        raise StoreError(f"{worker} cannot see {error.filename}. {advice}") from None
