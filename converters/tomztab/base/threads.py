"""Sharing blocks of work among the granted cores, for libraries that release Python's global lock."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

_Block = TypeVar("_Block")
_Result = TypeVar("_Result")
_QUEUED_PER_THREAD = 2
_RESULTS_HELD_PER_JOB = 3
_CALLS_AHEAD = 8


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


@contextmanager
def in_background(function: Callable[[_Block], object], jobs: int) -> Iterator[Callable[[_Block], object]]:
    """Gives `function` in a form that returns at once, if a second core was granted.

    The calls run in their order, and have all ended when the block does. An error is raised by a later call, or then.
    """
    if jobs < 2:
        yield function
        return
    pending: deque[Future[object]] = deque()

    def call(block: _Block) -> None:
        pending.append(pool.submit(function, block))
        while pending and (pending[0].done() or len(pending) > _CALLS_AHEAD):
            pending.popleft().result()

    with ThreadPoolExecutor(1) as pool:
        try:
            yield call
            while pending:
                pending.popleft().result()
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
