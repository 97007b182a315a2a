"""Cutting planes: one file for each family, and the rounds that find them at the root."""
