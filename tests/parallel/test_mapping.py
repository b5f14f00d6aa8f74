"""The map, alone and on real ranks."""

import subprocess
from pathlib import Path

from support import command, environment, python

ON_RANKS = """
import os, time
from functools import partial
import numpy as np
from petscwave.engine import runtime
from petscwave.parallel.mpi import Mailbox
from petscwave.parallel.mapping import help_rank_zero, helped_by_other_ranks, map_over_ranks
from petscwave.parallel.mpi import sleep_until, world

def scaled(vector, factor):
    open(f"rank{world().rank}", "w").close()
    sleep_until(lambda: os.path.exists("rank0") and os.path.exists("rank1"))
    if factor < 0:
        raise ValueError(factor)
    return sum(map_over_ranks(abs, [factor, 0])) * vector

runtime.start(owns_process=True)
mailbox, vector = Mailbox(world()), np.arange(1e5)
if mailbox.rank:
    for message in ("x" * 400, vector):
        mailbox.send(message, 0)
    open("sent", "w").close()
    mailbox.flush()
    help_rank_zero()
else:
    sleep_until(lambda: os.path.exists("sent"))  # so a send that waited would never end
    arrived = []
    while len(arrived) < 2:
        arrived += filter(None, [mailbox.receive()])
    assert [len(message) for _, message in arrived] == [400, len(vector)]
    with helped_by_other_ranks():
        try:
            map_over_ranks(partial(scaled, vector), [1, 2, -3, -4, 5, -6])
        except ValueError as error:
            print("first error", error)
        results = map_over_ranks(partial(scaled, vector), range(30))
        print(np.array_equal(results, np.outer(range(30), vector)))
"""


def test_two_ranks_give_what_a_loop_gives_and_no_send_waits():
    Path("script.py").write_text(ON_RANKS)
    words = [*command(ranks=2)[:-2], "script.py"]
    output = subprocess.check_output(words, text=True, env=environment(), timeout=100)
    assert output == "first error -3\nTrue\n"


def test_in_a_program_it_is_a_loop_that_starts_no_mpi():
    script = """
import sys
from petscwave.parallel.mapping import map_over_ranks
done = []
print(map_over_ranks(lambda x: x * x, range(3), done.append), done, "mpi4py" in sys.modules)
"""
    assert python(script) == "[0, 1, 4] [1, 2, 3] False\n"
