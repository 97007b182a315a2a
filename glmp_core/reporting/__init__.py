"""A solve as people read it while it runs, in Python and on the command line."""
