"""From a wave to its spectrum, and a verdict on its stability."""
