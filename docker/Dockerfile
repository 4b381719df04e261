# Build from the repository's root: docker build -f docker/Dockerfile -t myoteleop .
FROM ros:jazzy-ros-base
SHELL ["/bin/bash", "-o", "pipefail", "-c"]
WORKDIR /opt/myoteleop
COPY colcon.meta .
COPY src src

# rosdep brings ros2_kortex's binary packages and rviz2, which bringup's package.xml names.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends python3-pip \
    && rosdep update --rosdistro jazzy \
    && rosdep install --from-paths src --ignore-src -y \
    && rm -rf /var/lib/apt/lists/*

# What has no rosdep key. numpy stays the one that ROS was compiled against.
RUN pip install --no-cache-dir --break-system-packages "numpy<2" \
    "bleak>=1.0" "dtaidistance>=2.5.1" "EMD-signal>=1.6" "mcap>=1.6" "PyWavelets>=1.1" "rosbags>=0.11"

# hadolint ignore=SC1091
RUN source /opt/ros/jazzy/setup.bash \
    && colcon build --merge-install --cmake-args -DBUILD_TESTING=OFF \
    && rm -rf build log

ENV ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST \
    PATH=/opt/myoteleop/install/lib/bringup:$PATH
WORKDIR /data
# The launcher must get SIGINT, so that it stops the arm and gives it back before it ends.
STOPSIGNAL SIGINT
ENTRYPOINT ["/bin/bash", "-c", "source /opt/myoteleop/install/setup.bash && exec \"$@\"", "--"]
CMD ["ros2", "launch", "bringup", "sim.launch.py", "data_dir:=/data"]
