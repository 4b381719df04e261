"""Benchmarks, and the virtual armband and rig they run on."""
