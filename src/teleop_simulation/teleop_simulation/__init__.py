"""All that pretends to be a person, an armband or a robot."""
