"""Spatial branch and bound."""
