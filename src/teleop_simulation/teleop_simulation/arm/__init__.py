"""A Kinova arm behind kortex_driver's own interface."""
