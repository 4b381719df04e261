version: 1
base: panda_link0
tool: panda_hand_tcp
joints: [panda_joint1, panda_joint2, panda_joint3, panda_joint4, panda_joint5, panda_joint6, panda_joint7]
home: [0.376, -0.184, -0.366, -2.352, -0.079, 2.178, 0.845]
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
  start: [-0.0415, 0.0024, 0.0629]
  end: [0.0001, -0.0012, 0.0975]
  radius: 0.0725
- link: panda_link0
  start: [-0.1255, 0.0109, 0.0138]
  end: [0.0188, 0.0501, 0.0365]
  radius: 0.0607
- link: panda_link0
  start: [0.0275, -0.0267, 0.027]
  end: [-0.0836, -0.0404, 0.032]
  radius: 0.0743
- link: panda_link1
  start: [0.0001, -0.0002, 0.2127]
  end: [0.0001, -0.0482, 0.3112]
  radius: 0.0911
- link: panda_link2
  start: [0.0002, 0.0011, 0.4759]
  end: [-0.0001, 0.0536, 0.331]
  radius: 0.0765
- link: panda_link3
  start: [0.0003, 0.0002, 0.5691]
  end: [0.0834, 0.0428, 0.6499]
  radius: 0.0696
- link: panda_link4
  start: [0.0001, -0.0001, 0.7313]
  end: [0.083, -0.0427, 0.6486]
  radius: 0.0698
- link: panda_link5
  start: [-0.0015, 0.049, 1.0311]
  end: [0.0001, 0.0002, 0.7984]
  radius: 0.0616
- link: panda_link5
  start: [0.0, 0.0898, 1.0338]
  end: [0.0, 0.0324, 0.8236]
  radius: 0.0537
- link: panda_link6
  start: [0.0904, 0.0002, 1.0091]
  end: [-0.0028, -0.0091, 1.0327]
  radius: 0.0537
- link: panda_link6
  start: [0.0859, 0.0003, 1.0689]
  end: [0.0169, -0.0051, 1.0434]
  radius: 0.054
- link: panda_link7
  start: [0.1395, -0.036, 0.9557]
  end: [0.0933, 0.0283, 0.9581]
  radius: 0.0339
- link: panda_link7
  start: [0.068, 0.0283, 0.953]
  end: [0.1184, -0.0572, 0.9527]
  radius: 0.0314
- link: panda_link7
  start: [0.0593, 0.006, 0.9574]
  end: [0.077, -0.0301, 0.9574]
  radius: 0.0331
- link: panda_hand
  start: [0.0343, 0.0534, 0.9206]
  end: [0.1398, -0.0517, 0.9141]
  radius: 0.0337
- link: panda_hand
  start: [0.1493, -0.0612, 0.8849]
  end: [0.0262, 0.0618, 0.885]
  radius: 0.0299
- link: panda_leftfinger
  start: [0.0978, -0.0098, 0.8575]
  end: [0.0934, -0.0054, 0.8278]
  radius: 0.0192
- link: panda_rightfinger
  start: [0.0899, 0.0069, 0.8623]
  end: [0.0917, 0.006, 0.8164]
  radius: 0.0047
- link: panda_rightfinger
  start: [0.0781, 0.0098, 0.8597]
  end: [0.0812, 0.0068, 0.8274]
  radius: 0.0188
- link: panda_rightfinger
  start: [0.0819, -0.0047, 0.815]
  end: [0.0781, 0.0255, 0.8653]
  radius: 0.0031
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
