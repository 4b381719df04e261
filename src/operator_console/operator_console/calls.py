"""Calling the graph's services from threads other than the executor's."""

import time
from collections.abc import Sequence
from typing import Any

from gesture_msgs.srv import Named
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python
from std_srvs.srv import Trigger

from teleop_common.errors import InputError
from teleop_common.node import TeleopNode

TAKE_OVER = "synthetic_operator/take_over"
# The mapper last, so that it never acts on gestures of a profile it has and the others have not.
PROFILE_LOADERS = tuple(f"{node}/load_profile" for node in ("classifier", "segmenter", "mapper"))
USE_SETTINGS = "mapper/_use_settings"
TRIGGERS = (
    *("arm", "disarm", "stop", "calibrate_direction", "go_home", "reset_fault", "teach_routine", "cancel_routine"),
    *("look_round", "accept_obstacles", "discard_obstacles"),
)
NAMED = ("set_source", "set_mode", "set_scheme", "set_assist", "correct", "end_step", "save_routine", "run_routine")
# Internal: starts a study's next trial, for the synthetic operators, who have no page.
START_TRIAL = "console/_start_trial"
_TRIGGERED = (*TRIGGERS, TAKE_OVER, "stop_recording")
POLL_S = 0.005
# How long a reply may take: usually, and where a file must be read or written first.
REPLY_S, FILE_S = 2.0, 30.0


class Call:
    """A request that has been sent."""

    def __init__(self, client: Any, request: Any, limit_s: float) -> None:
        if not client.service_is_ready():
            raise InputError(f"the service {client.srv_name} is not running")
        self._client, self._future = client, client.call_async(request)
        self._deadline_s = time.monotonic() + limit_s

    def response(self) -> Any:
        """Raises InputError for silence."""
        while not self._future.done():
            if time.monotonic() > self._deadline_s:
                self._client.remove_pending_request(self._future)
                raise InputError(f"the service {self._client.srv_name} did not answer")
            time.sleep(POLL_S)
        return self._future.result()

    def wait(self) -> str:
        """The reply. Raises InputError for a refusal too."""
        if not (response := self.response()).success:
            raise InputError(response.message)
        return response.message


class Calls:
    def __init__(self, node: TeleopNode) -> None:
        self._clients = {name: node.create_client(Trigger, name) for name in _TRIGGERED}
        named = (*NAMED, *PROFILE_LOADERS, USE_SETTINGS, "load_scene", "start_recording", "save_last_minute")
        self._clients |= {name: node.create_client(Named, name) for name in named}
        self._parameters = node.create_client(GetParameters, "mapper/get_parameters")

    def send(self, service: str, name: str = "", limit_s: float = REPLY_S) -> Call:
        request = Trigger.Request() if service in _TRIGGERED else Named.Request(name=name)
        return Call(self._clients[service], request, limit_s)

    def parameters_of_mapper(self, names: Sequence[str]) -> dict[str, Any]:
        values = Call(self._parameters, GetParameters.Request(names=list(names)), REPLY_S).response().values
        if len(values) != len(names):
            raise InputError("the mapper is still starting, or is of an earlier release")
        return dict(zip(names, map(parameter_value_to_python, values), strict=True))

    def load_profile(self, path: str, before: str) -> None:
        """Into every node, or back to the one before."""
        self.send("disarm").wait()
        for n, service in enumerate(PROFILE_LOADERS):
            try:
                self.send(service, path, FILE_S).wait()
            except InputError:
                for loaded in PROFILE_LOADERS[:n]:
                    self.send(loaded, before, FILE_S).wait()
                raise
