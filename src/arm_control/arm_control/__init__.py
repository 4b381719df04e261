"""Driving any arm safely: its model, its limits, the bridge to its driver, and the watchdog."""
