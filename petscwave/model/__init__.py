"""The equations of water waves, and no solver.

Start with `state.py`: a state is a surface, the fluid under it, and a speed. `domains/`, `grids/`
and `surfaces/` describe the shape. `steady/`, `linearised/` and `unsteady/` hold the three sets of
equations, and `theory/` what is known of small and of highest waves.
"""
