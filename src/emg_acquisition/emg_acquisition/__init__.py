"""Sources of EMG and forearm motion, and recording files."""
