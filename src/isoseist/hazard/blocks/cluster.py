"""Blocks of sites computed on a Dask distributed cluster."""

import logging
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
from isoseist.core.progress import Progress
from isoseist.hazard.blocks.block import Block, BlockResult
from isoseist.hazard.blocks.work import BlockCalculator

CONNECT_S, WITHOUT_WORKERS_S = 10.0, 60.0
_BLOCKS_A_THREAD, _FEWEST_SITES = 4, 50
_INSTALL = f"Install isoseist {__version__} with the extra cluster on the scheduler and on every worker."


@contextmanager
def cluster_client(address: str) -> Iterator[Any]:
    distributed = import_extra("distributed")
    try:
        # It is Dask's default client while it is open, which `distributed.wait` needs.
        client = distributed.Client(address, timeout=CONNECT_S)
    except (OSError, ValueError) as error:
        raise IsoseistError(
            f"no Dask scheduler answers at {address}",
            "Start one with `dask scheduler` and workers with `dask worker ADDRESS`, and give the address that it "
            "prints, such as tcp://10.0.0.5:8786.",
        ) from error
    # Dask logs a lost scheduler with tracebacks; the error says it once.
    with ExitStack() as stack:
        for logger in map(logging.getLogger, ("distributed", "distributed.client")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        yield stack.enter_context(client)


def compute_on_cluster(
    client: Any, work: BlockCalculator, spans: Sequence[Block], progress: Progress
) -> Iterator[BlockResult]:
    """In the order in which they finish. The scheduler gives a lost worker's blocks to the others."""
    try:
        yield from _computed(client, work, spans, progress)
    except IsoseistError:
        raise
    except Exception as error:
        if client.status != "running":
            raise IsoseistError("the connection to the scheduler was lost", "Start it again, with workers.") from error
        remedies = {
            "KilledWorker": "A block ended several workers in turn: give them 1 GB for each thread.",
            "ModuleNotFoundError": _INSTALL,
            "PackageNotFoundError": _INSTALL,
        }
        raise IsoseistError(
            f"the cluster failed ({type(error).__name__}: {str(error).strip()[:200]})",
            remedies.get(type(error).__name__, "See the logs of the scheduler and the workers."),
        ) from error


def _computed(client: Any, work: BlockCalculator, spans: Sequence[Block], progress: Progress) -> Iterator[BlockResult]:
    import cloudpickle
    import distributed

    progress("Waiting for the workers", 0)
    threads = _threads(client)
    for worker, version in client.run(metadata.version, "isoseist").items():
        _require_version(version, worker)
    sites = sum(span.stop - span.start for span in spans)
    blocks = work.parted(spans, max(-(-sites // (_BLOCKS_A_THREAD * threads)), _FEWEST_SITES))
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of a large graph
        # As a task, so that the scheduler keeps it: scattered data would be lost with its worker.
        opened = client.submit(pickle.loads, cloudpickle.dumps(work), pure=False)
    waiting, running, done = iter(blocks), set[Any](), 0
    while done < len(blocks):
        progress("Computing on the cluster", done / len(blocks))
        # A few at a time, so that results do not pile up on the workers.
        for block in islice(waiting, max(2 * _threads(client) - len(running), 0)):
            running.add(client.submit(_compute, opened, block, __version__, pure=False))
        try:
            distributed.wait(running, timeout=2, return_when="FIRST_COMPLETED")
        except TimeoutError:
            continue
        for future in [future for future in running if future.done()]:
            yield future.result()
            running.remove(future)
            done += 1


def _threads(client: Any) -> int:
    """Of all workers, once there is one."""
    until = time.monotonic() + WITHOUT_WORKERS_S
    while not (threads := sum(client.nthreads().values())):
        if time.monotonic() > until:
            raise IsoseistError(
                f"the scheduler has had no worker for {WITHOUT_WORKERS_S:g} s", "Start some with `dask worker ADDRESS`."
            )
        time.sleep(0.1)
    return int(threads)


def _require_version(version: str, worker: str) -> None:
    if version != __version__:
        raise IsoseistError(f"{worker} and this run have different versions of isoseist", _INSTALL)


def _compute(work: BlockCalculator, block: Block, version: str) -> BlockResult:
    _require_version(version, "a worker")
    return work.compute(block)
