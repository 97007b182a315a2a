"""Primal heuristics: feasible points, and rays that prove a model unbounded."""
