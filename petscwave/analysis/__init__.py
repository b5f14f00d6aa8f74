"""What a solution tells: checks, far field, integrals, shape and flow."""
