import sys
import threading

import pytest

from geo_biomass.core.execution import current_execution, executing
from geo_biomass.spatial.threads import in_background, in_order


@pytest.mark.parametrize("threads", [1, 3])
def test_a_task_is_done_by_the_end_of_the_block_under_its_settings(threads):
    found, usual_s = [], sys.getswitchinterval()
    with executing(workers=7), in_background(threads) as start:
        start(lambda: found.extend([current_execution().threads, *in_order(abs, range(-20, 0), threads)]))
    assert found == [7, *range(20, 0, -1)]
    assert sys.getswitchinterval() == pytest.approx(usual_s)


def test_the_error_of_a_task_is_raised():
    with pytest.raises(ZeroDivisionError), in_background(2) as start:
        start(lambda: list(in_order(lambda number: 1 / number, [1, 0], 2)))


@pytest.mark.parametrize("threads", [1, 2])
def test_an_endless_task_stops_when_the_block_is_interrupted(threads):
    began, ended = threading.Event(), threading.Event()

    def endless():
        try:
            began.set()
            sum(in_order(abs, iter(int, 1), threads))
        finally:
            ended.set()

    with pytest.raises(KeyboardInterrupt), in_background(threads) as start:
        start(endless)
        began.wait()
        raise KeyboardInterrupt
    assert ended.is_set()
