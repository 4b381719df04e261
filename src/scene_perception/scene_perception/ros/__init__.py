"""Between ROS messages and the plain data of the rest."""
