version: 1
base: base_link
tool: gripper_frame_link
joints: [shoulder_pan, shoulder_lift, elbow_flex, wrist_flex, wrist_roll]
home: [-0.035, -0.145, 0.045, 1.409, 1.64]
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
  start: [-0.0166, -0.0003, 0.0504]
  end: [0.0071, -0.0319, 0.0081]
  radius: 0.0333
- link: base_link
  start: [0.007, 0.0117, 0.0234]
  end: [0.0299, 0.0023, 0.0154]
  radius: 0.0554
- link: shoulder_link
  start: [0.0435, -0.0011, 0.0375]
  end: [0.0671, -0.0027, 0.1114]
  radius: 0.028
- link: shoulder_link
  start: [0.0733, 0.0, 0.037]
  end: [0.0715, -0.0054, 0.0959]
  radius: 0.0274
- link: shoulder_link
  start: [0.0658, 0.013, 0.1042]
  end: [0.0796, 0.0068, 0.0381]
  radius: 0.0209
- link: shoulder_link
  start: [0.0798, 0.0159, 0.0928]
  end: [0.0638, 0.0096, 0.0271]
  radius: 0.014
- link: upper_arm_link
  start: [0.0702, 0.0229, 0.1267]
  end: [0.0713, 0.0065, 0.2374]
  radius: 0.0239
- link: upper_arm_link
  start: [0.0866, -0.0022, 0.2304]
  end: [0.0709, 0.0023, 0.2092]
  radius: 0.0301
- link: upper_arm_link
  start: [0.0666, -0.0111, 0.2365]
  end: [0.0699, -0.0229, 0.1214]
  radius: 0.019
- link: lower_arm_link
  start: [0.1067, -0.0234, 0.2277]
  end: [0.225, -0.0076, 0.2326]
  radius: 0.0236
- link: lower_arm_link
  start: [0.2269, 0.0114, 0.2338]
  end: [0.1057, 0.0208, 0.2294]
  radius: 0.0221
- link: wrist_link
  start: [0.279, -0.0071, 0.2356]
  end: [0.2393, -0.0222, 0.234]
  radius: 0.0205
- link: wrist_link
  start: [0.2409, 0.0073, 0.2341]
  end: [0.2797, 0.0182, 0.2344]
  radius: 0.0273
- link: gripper_link
  start: [0.3133, -0.0035, 0.2445]
  end: [0.3184, 0.0001, 0.2189]
  radius: 0.0324
- link: gripper_link
  start: [0.3188, 0.0012, 0.2026]
  end: [0.3866, 0.0002, 0.2211]
  radius: 0.0139
- link: gripper_link
  start: [0.3162, -0.001, 0.215]
  end: [0.3047, 0.0133, 0.2555]
  radius: 0.0112
- link: moving_jaw_so101_v1_link
  start: [0.3538, -0.0049, 0.2523]
  end: [0.3175, -0.0223, 0.2533]
  radius: 0.012
- link: moving_jaw_so101_v1_link
  start: [0.3357, -0.0018, 0.254]
  end: [0.3885, -0.0008, 0.2471]
  radius: 0.0123
- link: moving_jaw_so101_v1_link
  start: [0.3615, 0.0007, 0.2526]
  end: [0.3174, 0.0199, 0.2552]
  radius: 0.0123
never_touch:
- [base_link, upper_arm_link]
- [lower_arm_link, gripper_link]
- [lower_arm_link, moving_jaw_so101_v1_link]
