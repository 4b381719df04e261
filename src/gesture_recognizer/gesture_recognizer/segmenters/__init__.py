"""Ways of catching a gesture. Each module has a `Detector` and a `fit` that makes one."""
