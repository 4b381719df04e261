"""Guided training and the fitting of the body, in the console and in a terminal."""
