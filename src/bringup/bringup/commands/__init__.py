"""The verbs that need ROS. One module a verb, each with `configure(parser)` and `run(arguments)`."""
