"""Trials as the episodes of a LeRobot data set."""
