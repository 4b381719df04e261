"""Ways of naming a gesture. Each module has a `Classifier` and a `fit` that makes one."""
