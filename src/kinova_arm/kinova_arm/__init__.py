"""Kinematics, limits, the guard, and the bridge to ros2_kortex."""
