"""What every room may use: the version and the errors of input."""
