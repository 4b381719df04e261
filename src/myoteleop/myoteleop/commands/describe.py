from arm_control.describe.command import configure, run

__all__ = ["configure", "run"]
