"""The web console, guided training, rviz markers and the trial recorder."""
