"""Blocks of sites computed on a Dask distributed cluster."""

import logging
import math
import pickle
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from importlib import metadata
from itertools import islice
from typing import Any

from isoseist import __version__
from isoseist.core.errors import IsoseistError, import_extra
from isoseist.core.messages import message
from isoseist.core.progress import Progress
from isoseist.hazard.blocks.block import Block, BlockResult
from isoseist.hazard.blocks.work import BlockCalculator

CONNECT_S, WITHOUT_WORKERS_S = 10.0, 60.0
_BLOCKS_PER_THREAD, _MIN_SITES = 4, 50
_INSTALL = message("cluster_install", version=__version__)


@contextmanager
def cluster_client(address: str) -> Iterator[Any]:
    """Connect to the Dask scheduler at an address."""
    distributed = import_extra("distributed")
    try:
        # It is Dask's default client while it is open, which `distributed.wait` needs.
        client = distributed.Client(address, timeout=CONNECT_S)
    except (OSError, ValueError) as error:
        raise IsoseistError.from_code("cluster_scheduler_silent", address=address) from error
    # Dask logs a lost scheduler with tracebacks; the error says it once.
    with ExitStack() as stack:
        for logger in map(logging.getLogger, ("distributed", "distributed.client")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        yield stack.enter_context(client)


def compute_on_cluster(
    client: Any, calculator: BlockCalculator, spans: Sequence[Block], progress: Progress
) -> Iterator[BlockResult]:
    """Yield blocks in the order in which they finish. The scheduler gives a lost worker's blocks to the others."""
    try:
        yield from _submit_and_collect(client, calculator, spans, progress)
    except IsoseistError:
        raise
    except Exception as error:
        if client.status != "running":
            raise IsoseistError.from_code("cluster_connection_lost") from error
        remedies = {
            "KilledWorker": message("cluster_give_memory"),
            "ModuleNotFoundError": _INSTALL,
            "PackageNotFoundError": _INSTALL,
        }
        raise IsoseistError.from_code(
            "cluster_failed",
            remedy=remedies.get(type(error).__name__, message("cluster_see_logs")),
            kind=type(error).__name__,
            detail=str(error).strip()[:200],
        ) from error


def _submit_and_collect(
    client: Any, calculator: BlockCalculator, spans: Sequence[Block], progress: Progress
) -> Iterator[BlockResult]:
    import cloudpickle
    import distributed

    progress(message("cluster_waiting"), 0)
    threads = _thread_count(client)
    for worker, version in client.run(metadata.version, "isoseist").items():
        _require_version(version, worker)
    sites = sum(span.stop - span.start for span in spans)
    blocks = calculator.split(spans, max(math.ceil(sites / (_BLOCKS_PER_THREAD * threads)), _MIN_SITES))
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # Dask warns of a large graph.
        # As a task, so that the scheduler keeps it: scattered data would be lost with its worker.
        remote_calculator = client.submit(pickle.loads, cloudpickle.dumps(calculator), pure=False)
    waiting, running, done = iter(blocks), set[Any](), 0
    while done < len(blocks):
        progress(message("cluster_computing"), done / len(blocks))
        # A few at a time, so that results do not pile up on the workers.
        for block in islice(waiting, max(2 * _thread_count(client) - len(running), 0)):
            running.add(client.submit(_compute, remote_calculator, block, __version__, pure=False))
        try:
            distributed.wait(running, timeout=2, return_when="FIRST_COMPLETED")
        except TimeoutError:
            continue
        for future in [future for future in running if future.done()]:
            yield future.result()
            running.remove(future)
            done += 1


def _thread_count(client: Any) -> int:
    """Wait until there is a worker, and count the threads of all workers."""
    deadline = time.monotonic() + WITHOUT_WORKERS_S
    while not (threads := sum(client.nthreads().values())):
        if time.monotonic() > deadline:
            raise IsoseistError.from_code("cluster_without_workers", seconds=WITHOUT_WORKERS_S)
        time.sleep(0.1)
    return int(threads)


def _require_version(version: str, worker: str) -> None:
    if version != __version__:
        raise IsoseistError.from_code("cluster_version_differs", remedy=_INSTALL, worker=worker)


def _compute(calculator: BlockCalculator, block: Block, version: str) -> BlockResult:
    _require_version(version, message("cluster_some_worker"))
    return calculator.compute(block)
