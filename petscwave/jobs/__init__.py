"""Whole jobs, shared by Python, the command line and campaigns: keywords in, results out."""
