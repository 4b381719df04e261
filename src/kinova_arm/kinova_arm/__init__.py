"""Kinematics, limits, the bridge to ros2_kortex, and a simulated arm."""
