import signal
from threading import Thread, Timer, main_thread

import pytest

from tests.support.nodes import eventually
from vho.core.fair_semaphore import FairSemaphore


def test_turns_go_in_order_and_a_newcomer_passes_nobody():
    turns, served = FairSemaphore(1), []

    def wait(number):
        turns.take()
        served.append(number)

    assert turns.take()
    for number in range(5):
        Thread(target=wait, args=(number,), daemon=True).start()
        eventually(lambda number=number: len(turns._waiting) == number + 1)
    for number in range(5):
        turns.give_back()
        assert not turns.take(0)
        eventually(lambda number=number: len(served) == number + 1)
    assert served == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("turn_comes_meanwhile", [False, True])
def test_one_who_is_interrupted_takes_no_turn_along(turn_comes_meanwhile):
    def interrupt(*_signal):
        if turn_comes_meanwhile:
            turns.give_back()
        raise InterruptedError

    turns, earlier = FairSemaphore(1), signal.signal(signal.SIGUSR1, interrupt)
    turns.take()
    Timer(0.2, signal.pthread_kill, [main_thread().ident, signal.SIGUSR1]).start()
    with pytest.raises(InterruptedError):
        turns.take(30)
    signal.signal(signal.SIGUSR1, earlier)
    if not turn_comes_meanwhile:
        turns.give_back()
    assert [turns.take(0), turns.take(0)] == [True, False]


def test_one_who_gives_up_takes_no_turn_along():
    turns = FairSemaphore(2)
    assert [turns.take(0), turns.take(0), turns.take(0.01)] == [True, True, False]
    turns.give_back()
    assert [turns.take(0), turns.take(0)] == [True, False]
