"""What was asked for: keywords, their limits and units, and a typed record for each kind of job.

Start with `keywords.py`, which declares every keyword once, and then `parsing.py`, which turns them
into the `Request` of `records.py`. Bad input is refused here, before any work begins.
"""
