"""One module for each solver in the race, imported only in that solver's own process.

Each has `build(instance, form)` and `solve(model, time_limit)`, which times the way from a
built model to its answer. Those that race on files also have `read(path)`.
"""

GAP = 1e-6  # relative and absolute
