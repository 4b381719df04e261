# The task of Shin (2016), chapter IV, on a table beside the arm's home.
version: 1
task: Go to the can, grasp it, and lift it by 15 cm.
fixtures:
  floor: {shape: plane, at: [0, 0, -0.4], margin: 0}
  stand: {shape: cylinder, at: [0, 0, -0.2], radius: 0.05, height: 0.4, margin: 0}
  table: {shape: box, at: [0.76, -0.36, -0.085], size: [0.4, 0.48, 0.63], margin: 0}
objects:
  can: {shape: cylinder, at: [0.7, -0.2, 0.3], radius: 0.02, height: 0.14}
approach: [0.866, -0.5, 0]
