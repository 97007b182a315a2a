"""The glmp command."""
