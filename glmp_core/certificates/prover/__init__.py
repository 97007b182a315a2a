"""The prover: a second, plainer search, which knows the bound to prove and writes down each step.

It plans in floating point, and takes each step through the checker's own rules.
"""
