# Controllers for a 6-joint Gen3 with a Robotiq 2F-140 on Jazzy. Kinova's own file names the 2F-85's joint.
# robot_ip passes this to the driver. By hand: controllers_file:=THIS_FILE gripper_joint_name:=finger_joint
controller_manager:
  ros__parameters:
    update_rate: 1000
    fault_controller: {type: picknik_reset_fault_controller/PicknikResetFaultController}
    joint_state_broadcaster: {type: joint_state_broadcaster/JointStateBroadcaster}
    joint_trajectory_controller: {type: joint_trajectory_controller/JointTrajectoryController}
    robotiq_gripper_controller: {type: parallel_gripper_action_controller/GripperActionController}
    twist_controller: {type: picknik_twist_controller/PicknikTwistController}

robotiq_gripper_controller:
  ros__parameters: {joint: finger_joint, allow_stalling: true}

twist_controller:
  ros__parameters:
    joint: tcp
    interface_names: [twist.linear.x, twist.linear.y, twist.linear.z, twist.angular.x, twist.angular.y, twist.angular.z]

joint_trajectory_controller:
  ros__parameters:
    joints: [joint_1, joint_2, joint_3, joint_4, joint_5, joint_6]
    command_interfaces: [position]
    state_interfaces: [position, velocity]
    constraints: {stopped_velocity_tolerance: 0.0}
