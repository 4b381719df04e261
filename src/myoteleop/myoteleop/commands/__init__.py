"""The verbs that need no graph. One module a verb, each with `configure(parser)` and `run(arguments)`."""
