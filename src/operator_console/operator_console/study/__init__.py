"""Leading participants through a study, trial by trial."""
