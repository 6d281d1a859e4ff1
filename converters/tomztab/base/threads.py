"""Sharing blocks of work among the granted cores, for libraries that release Python's global lock."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

_Block = TypeVar("_Block")
_Result = TypeVar("_Result")
_QUEUED_PER_THREAD = 2
_RESULTS_HELD_PER_JOB = 3


def map_in_threads(function: Callable[[_Block], _Result], blocks: Iterable[_Block], jobs: int) -> Iterator[_Result]:
    """Like `map`, with the same order of results and the same first error, on `jobs` threads including this one.

    Only a few blocks are taken ahead, so memory does not grow with their number.
    """
    if jobs < 2:
        yield from map(function, blocks)
        return
    pending: deque[Future[_Result]] = deque()
    with ThreadPoolExecutor(jobs - 1) as pool:
        try:
            for block in _until_error(blocks, pending):
                is_busy = sum(not each.done() for each in pending) >= _QUEUED_PER_THREAD * (jobs - 1)
                pending.append(_done_here(function, block) if is_busy else pool.submit(function, block))
                while pending and (pending[0].done() or len(pending) > _RESULTS_HELD_PER_JOB * jobs):
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)


def _until_error(blocks: Iterable[_Block], pending: deque[Future[_Result]]) -> Iterator[_Block]:
    """An error in making a block waits its turn, since an earlier block may fail too."""
    try:
        yield from blocks
    except Exception as error:
        pending.append(Future())
        pending[-1].set_exception(error)


def _done_here(function: Callable[[_Block], _Result], block: _Block) -> Future[_Result]:
    outcome: Future[_Result] = Future()
    try:
        outcome.set_result(function(block))
    except Exception as error:
        outcome.set_exception(error)
    return outcome
