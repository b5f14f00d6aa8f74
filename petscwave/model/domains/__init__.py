"""Where a wave lives: alone over a bed, alone in deep water, or in a periodic train.

Start with `domain.py`, which lists the questions that each kind answers.
"""
