"""What the tests of forks, jumps and ends share."""

from functools import cache

from support import solved

import petscwave


def followed(wave, vary, to, **how):
    """The branch, whether or not it reaches its target."""
    try:
        return petscwave.follow(wave, vary, to, **how)
    except petscwave.BranchError as error:
        return error.branch


def names(branch):
    return [wave.event for wave in branch.events]


def train(wave):
    return wave.summary()["periodic"]


@cache
def two_packets():
    """Round their fold, and past the fork to asymmetric waves."""
    start = solved(froude=0.83, bond=0.15, humps="-4,4")
    return followed(start, "froude", 0.875, forks=1, max_steps=54)


@cache
def stokes_forks(grid="auto"):
    start = solved(steepness=0.128, grid=grid)
    return petscwave.follow(start, "steepness", 0.1295, forks=3, grid=grid).events


@cache
def true_wilton_branch():
    return followed(solved(steepness=0.004, bond=0.27), "bond", 0.23, stepping="arclength")


@cache
def five_crests():
    """With a kink in their height, and farther on a fork to asymmetric waves."""
    (fork,) = petscwave.follow(solved(steepness=0.03, bond=0.64), "bond", 0.66, forks=5).events
    return petscwave.follow(fork, "steepness", 0.07, switch=True, forks=1)
