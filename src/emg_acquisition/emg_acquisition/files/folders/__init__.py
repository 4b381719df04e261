"""Which files of a folder are takes, and of what."""
