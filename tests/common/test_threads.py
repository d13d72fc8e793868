import threading
import time

import pytest

from rmnl_graph.common.threads import ENTRIES_PER_RANGE, map_ranges


@pytest.mark.parametrize("threads", [1, 3])
def test_ranges_cover_the_items_in_order_on_any_number_of_threads(threads):
    ranges = map_ranges(range, 10, threads=threads, cost=ENTRIES_PER_RANGE // 4)
    assert ranges == [range(4), range(4, 8), range(8, 10)]


def test_an_error_in_a_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        map_ranges(lambda start, _: 1 / (start - 2), 5, threads=2, cost=ENTRIES_PER_RANGE)


def test_the_error_of_the_first_failing_range_is_raised_even_if_it_comes_last():
    later_failed = threading.Event()

    def fail(start, _):
        if start == 0:
            later_failed.wait(10)
            raise IndexError("first")
        later_failed.set()
        raise ValueError("later")

    with pytest.raises(IndexError, match="first"):
        map_ranges(fail, 100, threads=2, cost=ENTRIES_PER_RANGE)
    assert later_failed.is_set()


def test_an_interrupt_leaves_the_other_ranges_undone():
    done, caller = [], threading.current_thread()

    def work(start, _):
        if threading.current_thread() is caller:
            raise KeyboardInterrupt
        time.sleep(0.01)
        done.append(start)

    with pytest.raises(KeyboardInterrupt):
        map_ranges(work, 1000, threads=2, cost=ENTRIES_PER_RANGE)
    assert len(done) < 900
