"""The links to a real Myo armband."""
