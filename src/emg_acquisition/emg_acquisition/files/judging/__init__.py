"""What the columns of a file or the channels of a stream are, and their rate, by the evidence. Opens no file."""
