"""A Myo, its radio and its dongle, at the level of bytes."""
