"""What was asked for: keywords, limits, units, and a typed record for each kind of job."""
