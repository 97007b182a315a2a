"""The .glmp format, which keeps products in factors."""
