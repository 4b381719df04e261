"""Running a recorded run again: what was done to it, with which settings, and where the two runs differ."""
