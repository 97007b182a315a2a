"""Variables, expressions and the model: what the user states."""
