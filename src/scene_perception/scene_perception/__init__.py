"""From a depth image to the things on a table, where to grasp them, and where to set them down."""
