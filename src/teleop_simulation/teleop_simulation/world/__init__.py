"""The world that the simulated arm works in: scenes, their physics and their tasks."""
