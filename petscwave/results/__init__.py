"""What a user gets back, and the errors that carry it."""
