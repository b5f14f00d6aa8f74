"""The equation: grids, transforms, the Babenko operator, linear theory and starting shapes."""
