"""The search on several workers. This file imports nothing, so a plain solve pays nothing."""
