import signal
from contextlib import ExitStack
from threading import Event, Thread, Timer, main_thread

import pytest

from tests.support.nodes import eventually
from vho.core.bulkheads import Bulkhead, Bulkheads, Overloaded


def admits(slot):
    try:
        with slot:
            return True
    except Overloaded:
        return False


def free_slots(bulkhead):
    try:
        with bulkhead.slot(0):
            return 1 + free_slots(bulkhead)
    except Overloaded:
        return 0


def test_slots_go_in_order_and_a_newcomer_passes_nobody():
    bulkhead, served, may_leave = Bulkhead(1, queue=5), [], [Event() for _ in range(6)]

    def wait(number):
        with bulkhead.slot():
            served.append(number)
            may_leave[number].wait(60)

    for number in range(6):
        Thread(target=wait, args=(number,), daemon=True).start()
        eventually(lambda number=number: served and len(bulkhead._queue) == number)
    assert not admits(bulkhead.slot()), "the queue is full"
    for number in range(5):
        may_leave[number].set()
        assert not admits(bulkhead.slot(0))
        eventually(lambda number=number: len(served) == number + 2)
    may_leave[5].set()
    assert served == [0, 1, 2, 3, 4, 5]


@pytest.mark.parametrize("slot_comes_meanwhile", [False, True])
def test_an_interrupted_waiter_loses_no_slot(slot_comes_meanwhile):
    def interrupt(*_signal):
        if slot_comes_meanwhile:
            holder.close()
        raise InterruptedError

    bulkhead, earlier = Bulkhead(1, queue=1), signal.signal(signal.SIGUSR1, interrupt)
    with ExitStack() as holder:
        holder.enter_context(bulkhead.slot())
        Timer(0.2, signal.pthread_kill, [main_thread().ident, signal.SIGUSR1]).start()
        with pytest.raises(InterruptedError), bulkhead.slot(30):
            pass
    signal.signal(signal.SIGUSR1, earlier)
    assert free_slots(bulkhead) == 1


def test_a_waiter_that_times_out_loses_no_slot():
    bulkhead = Bulkhead(2, queue=1)
    with bulkhead.slot():
        with bulkhead.slot():
            assert not admits(bulkhead.slot(0.01))
        assert free_slots(bulkhead) == 1


def test_a_server_gets_an_eighth_of_the_threads_and_all_together_a_quarter():
    call = Bulkheads(threads=16).remote_call
    with call("a"), call("a"):
        assert not admits(call("a"))
        with call("b"), call("c"):
            assert not admits(call("d"))
        assert admits(call("d"))


def test_after_a_failure_a_server_gets_one_call_at_a_time_until_one_succeeds():
    call = Bulkheads().remote_call
    with pytest.raises(TimeoutError), call("a"):
        raise TimeoutError
    with call("a"):
        assert [admits(call("a")), admits(call("b"))] == [False, True]
    with call("a"):
        assert admits(call("a"))
