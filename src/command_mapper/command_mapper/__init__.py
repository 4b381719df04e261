"""Clutch, modes and velocity, for any robot."""
