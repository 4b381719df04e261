"""Segmenting, classifying, and the operator's profile."""
