"""From a request to a wave: starts, humps and fallbacks."""
