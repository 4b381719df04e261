"""Who is driving: the console's side of `teleop_common.people`."""
