"""From a model to the frozen arrays that the search works on, and the way back."""
