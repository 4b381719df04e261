"""Launch files, configuration and the myoteleop command."""
