"""Kinova's arms and grippers, and the bridge to ros2_kortex."""
