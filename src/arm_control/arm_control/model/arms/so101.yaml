version: 1
base: base_link
tool: gripper_frame_link
joints: [shoulder_pan, shoulder_lift, elbow_flex, wrist_flex, wrist_roll]
home: [-0.036, -0.058, 0.008, 1.409, 1.619]
tool_at_zero: [0.3914, 0.0, 0.2265]
controller: joint_trajectory_controller
max_joint_speed: 0.8
workspace:
- [0.128, -0.267, 0.016]
- [0.418, 0.267, 0.372]
gripper:
  joint: gripper
  open: 1.74533
  closed: -0.174533
  action: gripper_controller/gripper_cmd
  tips: [0.0, 0.0001, 0.0063]
  pointing: [0.0, 0.0, 1.0]
  opening: [1.0, 0.0, 0.0]
  jaws: [-0.105, 0.0]
  finger_length: 0.0686
capsules:
- link: base_link
  start: [-0.0274, 0.0367, 0.0194]
  end: [-0.029, 0.0207, 0.0662]
  radius: 0.0054
- link: base_link
  start: [0.0091, 0.0304, 0.0093]
  end: [-0.0065, -0.0047, 0.0504]
  radius: 0.0377
- link: base_link
  start: [0.01, -0.0189, 0.0265]
  end: [0.0373, 0.0005, 0.0216]
  radius: 0.0509
- link: shoulder_link
  start: [0.0674, -0.0038, 0.1022]
  end: [0.0624, -0.0006, 0.0434]
  radius: 0.0346
- link: shoulder_link
  start: [0.0498, -0.002, 0.0834]
  end: [0.0392, 0.0004, 0.0332]
  radius: 0.0208
- link: upper_arm_link
  start: [0.07, 0.0092, 0.2372]
  end: [0.0742, 0.0176, 0.1383]
  radius: 0.0229
- link: upper_arm_link
  start: [0.0692, -0.0155, 0.2353]
  end: [0.0692, -0.016, 0.1169]
  radius: 0.0192
- link: upper_arm_link
  start: [0.069, 0.0144, 0.1188]
  end: [0.0977, -0.0002, 0.2292]
  radius: 0.0226
- link: lower_arm_link
  start: [0.2285, -0.0092, 0.2323]
  end: [0.104, -0.0173, 0.2299]
  radius: 0.0217
- link: lower_arm_link
  start: [0.2257, 0.012, 0.2329]
  end: [0.1057, 0.0127, 0.2307]
  radius: 0.0227
- link: wrist_link
  start: [0.2747, 0.0206, 0.2344]
  end: [0.2664, -0.0028, 0.2361]
  radius: 0.0295
- link: wrist_link
  start: [0.2389, 0.0205, 0.2356]
  end: [0.2385, -0.0185, 0.2335]
  radius: 0.0202
- link: gripper_link
  start: [0.3858, -0.001, 0.2224]
  end: [0.3052, 0.0042, 0.1979]
  radius: 0.0144
- link: gripper_link
  start: [0.2975, 0.0193, 0.2556]
  end: [0.334, 0.0243, 0.2232]
  radius: 0.0011
- link: gripper_link
  start: [0.3106, -0.0022, 0.2446]
  end: [0.3173, 0.0, 0.2197]
  radius: 0.032
- link: gripper_link
  start: [0.2952, 0.0172, 0.223]
  end: [0.3188, 0.0159, 0.2001]
  radius: 0.0012
- link: gripper_link
  start: [0.3418, -0.0036, 0.2008]
  end: [0.315, 0.001, 0.2297]
  radius: 0.0038
- link: moving_jaw_so101_v1_link
  start: [0.3378, 0.0128, 0.2537]
  end: [0.317, 0.018, 0.256]
  radius: 0.012
- link: moving_jaw_so101_v1_link
  start: [0.3887, -0.0014, 0.2471]
  end: [0.3328, 0.0006, 0.255]
  radius: 0.0122
- link: moving_jaw_so101_v1_link
  start: [0.3179, -0.0197, 0.2535]
  end: [0.3669, -0.0018, 0.2518]
  radius: 0.0127
never_touch:
- [base_link, upper_arm_link]
- [lower_arm_link, gripper_link]
- [lower_arm_link, moving_jaw_so101_v1_link]
