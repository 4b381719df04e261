version: 1
base: base_link
tool: tool0
joints: [shoulder_pan_joint, shoulder_lift_joint, elbow_joint, wrist_1_joint, wrist_2_joint, wrist_3_joint]
home: [-0.224, -1.44, 2.095, -2.225, -1.579, -2.67]
tool_at_zero: [0.8173, 0.1915, -0.0055]
controller: scaled_joint_trajectory_controller
max_joint_speed: 0.8
workspace:
- [0.189, -0.567, 0.01]
- [0.804, 0.567, 0.711]
capsules:
- link: base_link
  start: [0.0652, 0.0068, 0.0064]
  end: [0.0022, 0.0655, 0.0043]
  radius: 0.0278
- link: base_link
  start: [0.0451, -0.0357, 0.0064]
  end: [-0.0382, 0.0418, 0.009]
  radius: 0.0337
- link: base_link
  start: [0.0098, -0.0833, 0.0062]
  end: [-0.0569, -0.0001, 0.0069]
  radius: 0.0336
- link: shoulder_link
  start: [0.0, 0.0, 0.0933]
  end: [0.0, 0.0189, 0.1056]
  radius: 0.0913
- link: upper_arm_link
  start: [-0.0002, 0.131, 0.0895]
  end: [0.425, 0.1309, 0.0895]
  radius: 0.0846
- link: forearm_link
  start: [0.4254, 0.0383, 0.1455]
  end: [0.8502, 0.069, 0.0904]
  radius: 0.001
- link: forearm_link
  start: [0.8124, 0.016, 0.089]
  end: [0.4253, 0.0444, 0.0889]
  radius: 0.0648
- link: forearm_link
  start: [0.8556, -0.0428, 0.0898]
  end: [0.4628, -0.0305, 0.0566]
  radius: 0.0039
- link: wrist_1_link
  start: [0.8178, 0.0995, 0.11]
  end: [0.8169, 0.1027, 0.0713]
  radius: 0.0535
- link: wrist_2_link
  start: [0.8177, 0.1281, 0.0011]
  end: [0.8167, 0.0885, 0.0044]
  radius: 0.0533
- link: wrist_3_link
  start: [0.8433, 0.1714, -0.0152]
  end: [0.8301, 0.1715, 0.0202]
  radius: 0.0234
- link: wrist_3_link
  start: [0.8278, 0.1715, -0.029]
  end: [0.807, 0.1726, 0.019]
  radius: 0.0236
- link: wrist_3_link
  start: [0.8064, 0.1713, -0.0323]
  end: [0.7912, 0.1712, 0.0026]
  radius: 0.0238
never_touch:
- [wrist_1_link, wrist_3_link]
