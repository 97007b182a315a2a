"""One solve as a process: options, signals, workers and checkpoints."""
