"""The protocol, with threads for ranks and tasks that wait for each other instead of computing."""

import threading
import time
from collections import deque
from types import SimpleNamespace

import pytest

from petscwave.campaign import dispatch
from petscwave.campaign.work import Report
from petscwave.parallel.interrupts import Interrupted, StopFlag


class Mailbox:
    def __init__(self, rank, boxes):
        self.rank, self.size, self._boxes = rank, len(boxes), boxes

    def send(self, message, rank):
        self._boxes[rank].append((self.rank, message))

    def iprobe(self, source=None, status=None):
        if (box := self._boxes[self.rank]) and status:
            status.source = box[0][0]
        return bool(box)

    def recv(self, source):
        return self._boxes[self.rank].popleft()[1]


@pytest.fixture
def run(monkeypatch):
    """Gives the rank that did each task, in order, and the reason for stopping early."""
    monkeypatch.setattr(dispatch, "new_status", SimpleNamespace)

    def run(ranks, count, work=lambda *_: None, long=()):
        boxes, done, reported = [deque() for _ in range(ranks)], [], []

        def on(rank):
            def perform(index, heartbeat):
                def wait_until(condition):
                    deadline = time.monotonic() + 60
                    while not condition(done):
                        assert time.monotonic() < deadline, f"task {index} waits for ever"
                        heartbeat()
                        time.sleep(1e-4)

                try:
                    heartbeat()
                    time.sleep(1e-4)
                    work(index, rank, wait_until)
                except Interrupted as reason:
                    return Report(index, halt=reason)
                done.append((index, rank))
                return Report(index)

            return perform

        helpers = [dispatch.Assistant(Mailbox(r, boxes), StopFlag()) for r in range(1, ranks)]
        threads = [
            threading.Thread(target=helper.run, args=[on(rank)], daemon=True)
            for rank, helper in enumerate(helpers, 1)
        ]
        for thread in threads:
            thread.start()
        leader = dispatch.Dispatcher(
            Mailbox(0, boxes), range(count), long, StopFlag(), reported.append, lambda: False
        )
        leader.run(on(0))
        for thread in threads:
            thread.join()
        assert not any(boxes), "a message was never received"
        assert sorted(report.index for report in reported) == sorted(index for index, _ in done)
        return done, leader.halt

    return run


@pytest.mark.parametrize(("ranks", "count"), [(1, 5), (2, 0), (5, 2), (3, 200), (32, 200)])
def test_each_task_is_done_once(run, ranks, count):
    done, halt = run(ranks, count, long=range(3))
    assert (sorted(index for index, _ in done), halt) == ([*range(count)], None)
    assert ranks < dispatch.RANKS_FOR_A_MANAGER or all(rank for _, rank in done)


@pytest.mark.parametrize("ranks", [2, 4, 32])
def test_no_task_is_left_behind_a_slow_one(run, ranks):
    def work(index, rank, wait_until):
        if index == 40:
            wait_until(lambda done: len(done) == 299)

    assert run(ranks, 300, work)[0][-1][0] == 40


def test_a_rank_that_must_stop_stops_all_with_its_reason(run):
    def work(index, rank, wait_until):
        if rank == 2:
            raise Interrupted(2)
        wait_until(lambda done: False)

    done, halt = run(4, 100, work)
    assert (done, halt.name) == ([], "SIGINT")
