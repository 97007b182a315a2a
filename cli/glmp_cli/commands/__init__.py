"""One module for each command. What only its run needs is imported inside it."""
