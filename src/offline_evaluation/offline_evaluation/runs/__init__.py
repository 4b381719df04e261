"""Recorded runs: what happened in one, and the trials and studies that they make up."""
