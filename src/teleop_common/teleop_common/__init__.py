"""Errors, parameters and the node loop that every package shares."""
