"""From a model's nested functions to rows of products and curves, with products in logs."""
