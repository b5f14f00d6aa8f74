"""Where a wave lives: alone over a bed, alone in deep water, or in a periodic train.

Start with `domain.py`, which lists the questions that each kind answers.
"""

from .domain import Domain, Speeds
from .pulses import DEEP_WATER, UNIT_DEPTH
from .train import CURRENT_KINDS, PeriodicTrain

__all__ = ["CURRENT_KINDS", "DEEP_WATER", "UNIT_DEPTH", "Domain", "PeriodicTrain", "Speeds"]
