"""From waves, or a measured surface, to a run in time."""
