"""Smaller boxes: reduced-cost fixing, earlier duals, OBBT, and bounds that the user left out."""
