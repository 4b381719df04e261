"""One module for each kind of file. Each finds the columns in it, and leaves what they are to `judging`."""
