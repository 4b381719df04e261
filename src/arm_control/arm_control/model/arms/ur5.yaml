version: 1
base: base_link
tool: tool0
joints: [shoulder_pan_joint, shoulder_lift_joint, elbow_joint, wrist_1_joint, wrist_2_joint, wrist_3_joint]
home: [-0.233, -1.565, 1.951, -1.956, -1.57, -0.232]
tool_at_zero: [0.8173, 0.1915, -0.0055]
controller: scaled_joint_trajectory_controller
max_joint_speed: 0.8
workspace:
- [0.189, -0.567, 0.01]
- [0.804, 0.567, 0.711]
capsules:
- link: base_link
  start: [-0.0517, -0.0315, 0.0032]
  end: [-0.0553, 0.0416, 0.0026]
  radius: 0.0259
- link: base_link
  start: [-0.0267, -0.0444, 0.0046]
  end: [-0.0161, 0.0606, 0.008]
  radius: 0.0267
- link: base_link
  start: [0.0018, -0.0785, 0.0055]
  end: [0.0294, 0.0504, 0.0007]
  radius: 0.0352
- link: base_link
  start: [0.0493, -0.0427, 0.0007]
  end: [0.0583, 0.0206, -0.0014]
  radius: 0.0239
- link: shoulder_link
  start: [-0.0013, 0.0186, 0.1032]
  end: [0.0, 0.0, 0.0908]
  radius: 0.0894
- link: upper_arm_link
  start: [0.0001, 0.1035, 0.0895]
  end: [0.0066, 0.16, 0.0864]
  radius: 0.0679
- link: upper_arm_link
  start: [0.0414, 0.1362, 0.0891]
  end: [0.3608, 0.1358, 0.0894]
  radius: 0.0593
- link: upper_arm_link
  start: [0.4151, 0.1426, 0.0899]
  end: [0.424, 0.1187, 0.0894]
  radius: 0.0771
- link: forearm_link
  start: [0.8174, 0.0308, 0.089]
  end: [0.8129, -0.0023, 0.0882]
  radius: 0.0512
- link: forearm_link
  start: [0.7697, 0.0152, 0.0896]
  end: [0.6397, 0.015, 0.0894]
  radius: 0.0402
- link: forearm_link
  start: [0.6186, 0.0166, 0.0889]
  end: [0.5134, 0.0142, 0.0886]
  radius: 0.041
- link: forearm_link
  start: [0.4551, 0.0267, 0.0901]
  end: [0.4235, 0.0428, 0.089]
  radius: 0.0655
- link: wrist_1_link
  start: [0.8177, 0.1065, 0.0798]
  end: [0.8167, 0.1018, 0.103]
  radius: 0.0559
- link: wrist_2_link
  start: [0.8169, 0.1197, -0.0015]
  end: [0.8174, 0.0991, -0.0011]
  radius: 0.0562
- link: wrist_3_link
  start: [0.8424, 0.1711, -0.0032]
  end: [0.8176, 0.1713, 0.0213]
  radius: 0.0243
- link: wrist_3_link
  start: [0.7987, 0.1715, 0.0063]
  end: [0.8326, 0.17, -0.0183]
  radius: 0.0268
- link: wrist_3_link
  start: [0.8193, 0.1723, -0.0321]
  end: [0.794, 0.1711, -0.0161]
  radius: 0.0239
never_touch:
- [wrist_1_link, wrist_3_link]
- [base_link, upper_arm_link]
