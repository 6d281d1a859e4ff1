import threading
import time

import pytest

from tomztab.base.threads import map_in_threads


@pytest.mark.parametrize("jobs", [1, 2, 3])
def test_results_keep_their_order_on_no_more_threads_than_jobs(jobs):
    threads = set()

    def work(number):
        threads.add(threading.get_ident())
        time.sleep(0.002 * (number % 3))
        return number * 2

    assert list(map_in_threads(work, range(40), jobs)) == list(range(0, 80, 2))
    assert len(threads) <= jobs


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_first_error_is_that_of_the_earliest_block(jobs):
    def blocks():
        yield from range(4)
        raise ValueError("making block 4")

    def work(number):
        time.sleep(0.02 if number == 1 else 0)
        if number in (1, 3):
            raise ValueError(f"block {number}")

    with pytest.raises(ValueError, match="block 1"):
        list(map_in_threads(work, blocks(), jobs))


def test_few_blocks_are_taken_ahead():
    blocks = iter(range(1000))
    assert next(map_in_threads(str, blocks, 2)) == "0"
    assert next(blocks) < 10
