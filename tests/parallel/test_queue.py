"""The protocol, with threads for ranks and tasks that wait for each other instead of computing."""

import threading
import time
from collections import deque

import pytest

from petscwave.parallel.interrupts import Interrupted, StopFlag
from petscwave.parallel.queue import (
    RANKS_FOR_A_MANAGER,
    STOP,
    Assistant,
    Cancel,
    Dispatcher,
    Done,
    Ticket,
)


class Mailbox:
    def __init__(self, rank, boxes):
        self.rank, self.size, self._boxes = rank, len(boxes), boxes

    def send(self, message, rank):
        self._boxes[rank].append((self.rank, message))

    def receive(self):
        return box.popleft() if (box := self._boxes[self.rank]) else None

    def flush(self):
        pass


def run(ranks, count, work=lambda *_: None, long=()):
    """Gives the rank that did each task, in order, and the reason for stopping early.

    A task that tells a number adds the task of that number; its negative cancels it.
    """
    boxes, done, reported = [deque() for _ in range(ranks)], [], []

    def on(rank):
        def perform(index, link):
            def wait_until(condition):
                deadline = time.monotonic() + 60
                while not condition(done):
                    assert time.monotonic() < deadline, f"task {index} waits for ever"
                    link.heartbeat()
                    time.sleep(1e-4)

            link.heartbeat()
            time.sleep(1e-4)
            work(index, rank, wait_until, link.tell)
            done.append((index, rank))
            return -index

        return perform

    def on_note(_, number):
        leader.cancel(-number) if number < 0 else leader.add(Ticket(number, number, True))

    helpers = [Assistant(Mailbox(r, boxes), StopFlag()) for r in range(1, ranks)]
    threads = [
        threading.Thread(target=helper.run, args=[on(rank)], daemon=True)
        for rank, helper in enumerate(helpers, 1)
    ]
    for thread in threads:
        thread.start()
    leader = Dispatcher(Mailbox(0, boxes), StopFlag(), lambda *a: reported.append(a), on_note)
    for index in range(count):
        leader.add(Ticket(index, index, index in long))
    leader.run(on(0))
    for thread in threads:
        thread.join()
    assert not any(boxes), "a message was never received"
    assert sorted(reported) == sorted((index, -index) for index, _ in done)
    return done, leader.halt


@pytest.mark.parametrize(("ranks", "count"), [(1, 5), (2, 0), (5, 2), (3, 200), (32, 200)])
def test_each_task_is_done_once(ranks, count):
    done, halt = run(ranks, count, long=range(3))
    assert (sorted(index for index, _ in done), halt) == ([*range(count)], None)
    assert ranks < RANKS_FOR_A_MANAGER or all(rank for _, rank in done)


@pytest.mark.parametrize("ranks", [2, 4, 32])
def test_no_task_is_left_behind_a_slow_one(ranks):
    def work(index, rank, wait_until, tell):
        if index == 40:
            wait_until(lambda done: len(done) == 299)

    assert run(ranks, 300, work)[0][-1][0] == 40


@pytest.mark.parametrize("ranks", [2, 3])
def test_a_task_that_is_found_starts_while_its_parent_runs(ranks):
    def work(index, rank, wait_until, tell):
        if index == 0:
            tell(1)
            wait_until(lambda done: done)

    assert [index for index, _ in run(ranks, 1, work)[0]] == [1, 0]


def test_a_cancellation_that_arrives_with_the_dismissal_is_no_interruption():
    boxes = [deque(), deque([(0, [Ticket(7, 7, True)])])]

    def perform(task, link):
        boxes[1].extend([(0, Cancel(7)), (0, STOP)])
        link.heartbeat()

    Assistant(Mailbox(1, boxes), StopFlag()).run(perform)
    assert [type(message) for _, message in boxes[0]] == [Done, type(STOP)]


@pytest.mark.parametrize("endless", [1, 2])
def test_a_cancelled_task_stops_on_any_rank(endless):
    def work(index, rank, wait_until, tell):
        if index == endless:
            wait_until(lambda done: False)
        tell(-endless) if index else None

    done, halt = run(3, 3, work, long=range(3))
    assert (sorted(index for index, _ in done), halt) == ([0, 3 - endless], None)


def test_a_rank_that_must_stop_stops_all_with_its_reason():
    def work(index, rank, wait_until, tell):
        if rank == 2:
            raise Interrupted(2)
        wait_until(lambda done: False)

    done, halt = run(4, 100, work)
    assert (done, halt.name) == ([], "SIGINT")
