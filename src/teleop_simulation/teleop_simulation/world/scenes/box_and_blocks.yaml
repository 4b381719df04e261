# After the Box and Block Test (Mathiowetz and others, 1985), with a wider box and larger blocks to suit a gripper.
version: 1
task: Carry three blocks over the partition, one at a time.
fixtures:
  floor: {shape: plane, at: [0, 0, -0.4], margin: 0}
  stand: {shape: cylinder, at: [0, 0, -0.2], radius: 0.05, height: 0.4, margin: 0}
  table: {shape: box, at: [0.52, 0, -0.175], size: [0.56, 0.9, 0.45], margin: 0}
  partition: {shape: box, at: [0.48, 0, 0.125], size: [0.32, 0.01, 0.15], margin: 0}
  near_wall: {shape: box, at: [0.315, 0, 0.085], size: [0.01, 0.76, 0.07], margin: 0}
  far_wall: {shape: box, at: [0.645, 0, 0.085], size: [0.01, 0.76, 0.07], margin: 0}
  left_wall: {shape: box, at: [0.48, 0.375, 0.085], size: [0.32, 0.01, 0.07], margin: 0}
  right_wall: {shape: box, at: [0.48, -0.375, 0.085], size: [0.32, 0.01, 0.07], margin: 0}
objects:
  block_1: {shape: box, at: [0.42, -0.13, 0.07], size: [0.04, 0.04, 0.04]}
  block_2: {shape: box, at: [0.54, -0.13, 0.07], size: [0.04, 0.04, 0.04]}
  block_3: {shape: box, at: [0.42, -0.25, 0.07], size: [0.04, 0.04, 0.04]}
  block_4: {shape: box, at: [0.54, -0.25, 0.07], size: [0.04, 0.04, 0.04]}
goal: {shape: box, at: [0.48, 0.1875, 0.1], size: [0.32, 0.365, 0.1]}
needed: 3
approach: [0, 0, -1]
# Pointing down. From home, the wrist would have to turn through a singularity.
start:
  gen3_7dof: [0, 0.3, 3.14, -1.5, 0, -1.34, 1.57]
  gen3_6dof: [0, 0.3, -1.5, 0, -1.34, 1.57]
