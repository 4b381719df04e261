# docs/hardware.md says how to use these. Each prints the link to its console.
x-common: &common
  build:
    context: ..
    dockerfile: docker/Dockerfile
    args:
      BASE_IMAGE: ${BASE_IMAGE:-ros:jazzy-ros-base}
      DRIVER_SETUP: ${DRIVER_SETUP:-/opt/ros/jazzy/setup.bash}
  image: myoteleop
  # The console listens on loopback and checks the address it is reached by, so no port can be mapped.
  network_mode: host
  init: true
  ulimits:
    rtprio: 50
  stop_grace_period: 20s
  environment: &environment
    ROS_DOMAIN_ID: ${ROS_DOMAIN_ID:-0}
    DISPLAY: ${DISPLAY:-}
  volumes:
    - &data ${DATA_DIR:-~/.local/share/myoteleop}:/data
    - &display /tmp/.X11-unix:/tmp/.X11-unix:ro

x-hardware: &hardware
  <<: *common
  command: >-
    ros2 launch bringup teleop.launch.py data_dir:=/data robot:=${ROBOT:-gen3_7dof} rviz:=${RVIZ:-false}
    gripper:=${GRIPPER:-default} ${ROBOT_IP:+robot_ip:=}${ROBOT_IP:-}

services:
  sim:
    <<: *common
    profiles: [sim]
    environment:
      <<: *environment
      # Never the domain of a real arm on this computer.
      ROS_DOMAIN_ID: ${SIM_DOMAIN_ID:-42}
    command: [ros2, launch, bringup, sim.launch.py, "data_dir:=/data", "rviz:=${RVIZ:-false}"]

  dongle:
    <<: *hardware
    profiles: [dongle]
    devices:
      - ${DONGLE:-/dev/ttyACM0}

  bluetooth:
    <<: *hardware
    profiles: [bluetooth]
    # bleak speaks to the host's BlueZ over D-Bus, which Docker's AppArmor profile forbids.
    security_opt: ["apparmor=unconfined"]
    volumes:
      - *data
      - *display
      - /run/dbus:/run/dbus:ro
