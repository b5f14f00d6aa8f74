import numpy as np
import pytest
from branches import followed, train
from support import solved


def lowest_two_troughs(wave):
    eta = np.fft.irfft(np.fft.rfft(wave.eta), 2**17) * 2**17 / wave.points
    troughs = np.unique(eta[(eta < np.roll(eta, 1)) & (eta < np.roll(eta, -1))].round(8))
    return troughs[:2]


def test_a_fold_at_a_kink_of_the_height_does_not_move_with_the_step():
    start = solved(steepness=0.07, bond=0.14)
    folds = [followed(start, "steepness", 0.12, step=step, max_steps=40) for step in (None, 9e-4)]
    places = [[train(wave)["steepness"] for wave in branch.events] for branch in folds]
    print(places, [lowest_two_troughs(w) for w in folds[0].events])
    assert places[0] == pytest.approx(places[1], abs=1e-10)
