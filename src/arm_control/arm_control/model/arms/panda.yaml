version: 1
base: panda_link0
tool: panda_hand_tcp
joints: [panda_joint1, panda_joint2, panda_joint3, panda_joint4, panda_joint5, panda_joint6, panda_joint7]
home: [-0.056, -0.171, 0.054, -2.35, 0.011, 2.179, 0.773]
tool_at_zero: [0.088, 0.0, 0.8226]
controller: joint_trajectory_controller
max_joint_speed: 0.8
workspace:
- [0.191, -0.572, 0.019]
- [0.811, 0.572, 0.887]
gripper:
  joint: panda_finger_joint1
  open: 0.04
  closed: 0.0
  action: franka_gripper/gripper_action
  tips: [0.0, 0.0, 0.0095]
  pointing: [0.0, 0.0, 1.0]
  opening: [0.0, 1.0, 0.0]
  jaws: [-0.04, 0.04]
  finger_length: 0.0469
capsules:
- link: panda_link0
  start: [-0.1089, 0.0305, 0.0244]
  end: [-0.1068, -0.0363, 0.0243]
  radius: 0.0577
- link: panda_link0
  start: [-0.0167, -0.0079, 0.0613]
  end: [-0.0224, 0.0051, 0.0544]
  radius: 0.1127
- link: panda_link1
  start: [0.0, -0.0486, 0.315]
  end: [0.0, -0.0002, 0.2089]
  radius: 0.0881
- link: panda_link2
  start: [-0.0001, 0.0, 0.4728]
  end: [-0.0001, 0.0523, 0.3353]
  radius: 0.0779
- link: panda_link3
  start: [0.0003, 0.0002, 0.5699]
  end: [0.0823, 0.0424, 0.6487]
  radius: 0.0701
- link: panda_link4
  start: [0.0001, -0.0001, 0.7311]
  end: [0.0824, -0.0423, 0.6492]
  radius: 0.07
- link: panda_link5
  start: [-0.001, 0.0617, 1.0189]
  end: [0.0002, 0.0028, 0.825]
  radius: 0.0777
- link: panda_link6
  start: [0.0829, 0.0022, 1.0729]
  end: [0.0061, -0.0071, 1.0369]
  radius: 0.0526
- link: panda_link6
  start: [0.0891, 0.0003, 1.0175]
  end: [0.001, -0.0139, 1.0331]
  radius: 0.0578
- link: panda_link7
  start: [0.1453, -0.0287, 0.9506]
  end: [0.1202, -0.0556, 0.9496]
  radius: 0.0282
- link: panda_link7
  start: [0.0921, -0.0309, 0.9557]
  end: [0.1171, -0.0107, 0.9556]
  radius: 0.0344
- link: panda_link7
  start: [0.1029, 0.0148, 0.9586]
  end: [0.0736, -0.0102, 0.9588]
  radius: 0.0381
- link: panda_link7
  start: [0.0847, 0.0192, 0.9579]
  end: [0.0651, 0.0113, 0.9572]
  radius: 0.035
- link: panda_hand
  start: [0.1481, -0.0601, 0.8851]
  end: [0.0289, 0.0594, 0.8847]
  radius: 0.0299
- link: panda_hand
  start: [0.0351, 0.052, 0.9183]
  end: [0.1368, -0.0486, 0.9088]
  radius: 0.036
- link: panda_leftfinger
  start: [0.0943, -0.0063, 0.863]
  end: [0.1015, -0.0139, 0.8546]
  radius: 0.014
- link: panda_leftfinger
  start: [0.101, -0.013, 0.857]
  end: [0.0934, -0.0054, 0.8247]
  radius: 0.0169
- link: panda_rightfinger
  start: [0.0779, 0.0008, 0.8236]
  end: [0.086, 0.0087, 0.8231]
  radius: 0.0141
- link: panda_rightfinger
  start: [0.0733, 0.0099, 0.8585]
  end: [0.0755, 0.0124, 0.8446]
  radius: 0.0157
- link: panda_rightfinger
  start: [0.0816, 0.0064, 0.8629]
  end: [0.0732, 0.015, 0.8602]
  radius: 0.0142
never_touch:
- [panda_link0, panda_link2]
- [panda_link0, panda_link3]
- [panda_link0, panda_link4]
- [panda_link1, panda_link3]
- [panda_link1, panda_link4]
- [panda_link2, panda_link4]
- [panda_link3, panda_link5]
- [panda_link3, panda_link6]
- [panda_link3, panda_link7]
- [panda_link3, panda_hand]
- [panda_link3, panda_leftfinger]
- [panda_link3, panda_rightfinger]
- [panda_link4, panda_link6]
- [panda_link4, panda_link7]
- [panda_link4, panda_hand]
- [panda_link4, panda_leftfinger]
- [panda_link4, panda_rightfinger]
