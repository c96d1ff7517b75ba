"""What is computed in each cell."""
