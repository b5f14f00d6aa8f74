"""Along a branch: predictor, corrector and events."""
