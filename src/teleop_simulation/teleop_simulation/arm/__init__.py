"""A simulated arm behind its driver's own interface."""
