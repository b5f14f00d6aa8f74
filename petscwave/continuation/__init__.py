"""Following a branch of waves as a parameter changes.

Start with `walk.py`, the one loop. It asks `tracer.py` for each step, which predicts a wave
(`arclength.py`) from the last few (`history.py`) and corrects it (`corrector.py`). The parts in
`events/` watch the steps, and locate special points between them (`segment.py`).
"""
