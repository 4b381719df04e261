# Copy this file, edit it, and pass it as config:=FILE or --config FILE.
# docs/reference.md lists every parameter. The values here are the defaults.

/**/mapper:
  ros__parameters:
    finger_gesture: snap
    wrist_gesture: flexion
    speed_gesture: finger_gun
    # Roll is clockwise seen from the elbow, pitch is down, yaw is left. A minus sign reverses one.
    arm_x: roll
    arm_y: yaw
    arm_z: -pitch
    wrist_x: roll
    wrist_y: pitch
    wrist_z: yaw
    finger_close: roll
    linear_speed: 0.12
    angular_speed: 0.4
    dead_zone_deg: 7.0
    full_tilt_deg: 30.0
    # To fit a person, as docs/driving.md describes. Each direction can also have its own range, as in yaw_left_deg.
    seat_deg: 0.0
    tilts: roll,pitch,yaw
    clutch: muscles
    idle_disarm_s: 0.0
    menu: false

/**/kinova_bridge:
  ros__parameters:
    max_linear_speed: 0.25
    # The box the tool stays in, in metres from the robot's base. These are a Kinova's; an arm file has its own.
    # x_min: 0.1
    # x_max: 0.85
    # y_min: -0.6
    # y_max: 0.6
    # z_min: 0.03
    # z_max: 0.9
    # What every link and the gripper are kept clear of. docs/safety.md has the shapes.
    # obstacles:
    #   table: {shape: plane, at: [0.0, 0.0, 0.0]}
    #   operator: {shape: cylinder, at: [-0.2, -0.8, 0.2], radius: 0.3, height: 1.3, margin: 0.15}
