# Build from the repository's root: docker build -f docker/Dockerfile -t myoteleop .
#
# The default base has no driver: it runs the simulator, or drives through a driver started on the host.
# For robot_ip, name an image in which ros2_kortex is built as Kinova's README says, and that build's set-up script.
ARG BASE_IMAGE=ros:jazzy-ros-base
FROM ${BASE_IMAGE}
ARG DRIVER_SETUP=/opt/ros/jazzy/setup.bash
USER root
SHELL ["/bin/bash", "-o", "pipefail", "-c"]
WORKDIR /opt/myoteleop
COPY colcon.meta .
COPY requirements requirements
COPY src src

# rosdep brings rviz2. Jazzy's binary packages of the driver are left out, since they fail with a gripper.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends npm python3-colcon-common-extensions python3-pip python3-rosdep \
    && { [ -f /etc/ros/rosdep/sources.list.d/20-default.list ] || rosdep init; } \
    && rosdep update --rosdistro jazzy \
    && rosdep install --from-paths src --ignore-src --skip-keys kortex_bringup -y \
    && rm -rf /var/lib/apt/lists/*

# What rosdep does not bring, with the other bands' libraries. numpy stays the one that ROS was compiled against.
# Without --user, Ubuntu's pip would try to remove apt's older packages, and fail.
RUN pip install --user --no-cache-dir --break-system-packages "numpy<2" \
    -r requirements/base.in -r requirements/bands.in -r requirements/export.in

# The set-up script that this writes sources the driver's too.
# hadolint ignore=SC1090
RUN source "$DRIVER_SETUP" \
    && npm ci --ignore-scripts --prefix src/operator_console \
    && colcon build --merge-install --cmake-args -DBUILD_TESTING=OFF \
    && rm -rf build log

ENV ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST \
    PATH=/opt/myoteleop/install/lib/bringup:$PATH
WORKDIR /data
# The launcher must get SIGINT, so that it stops the arm and gives it back before the driver ends.
STOPSIGNAL SIGINT
ENTRYPOINT ["/bin/bash", "-c", "source /opt/myoteleop/install/setup.bash && exec \"$@\"", "--"]
CMD ["ros2", "launch", "bringup", "sim.launch.py", "data_dir:=/data"]
