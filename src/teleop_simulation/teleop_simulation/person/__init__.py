"""A forearm, synthetic or spliced from recordings, and an operator who steers with it."""
