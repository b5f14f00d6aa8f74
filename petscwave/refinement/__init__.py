"""From a guess to a checked wave, on the grid and in the box that it needs."""
