version: 1
task: Turn the gripper to the left, take the can out of the shelf, and stand it in the marked place.
fixtures:
  floor: {shape: plane, at: [0, 0, -0.4], margin: 0}
  stand: {shape: cylinder, at: [0, 0, -0.2], radius: 0.05, height: 0.4, margin: 0}
  table: {shape: box, at: [0.6, 0.15, -0.15], size: [0.6, 1.0, 0.5], margin: 0}
  shelf: {shape: box, at: [0.52, 0.5, 0.19], size: [0.3, 0.2, 0.18], margin: 0}
  shelf_top: {shape: box, at: [0.52, 0.5, 0.57], size: [0.3, 0.2, 0.02], margin: 0}
  shelf_back: {shape: box, at: [0.52, 0.59, 0.42], size: [0.26, 0.02, 0.28], margin: 0}
  near_side: {shape: box, at: [0.38, 0.5, 0.42], size: [0.02, 0.2, 0.28], margin: 0}
  far_side: {shape: box, at: [0.66, 0.5, 0.42], size: [0.02, 0.2, 0.28], margin: 0}
objects:
  can: {shape: cylinder, at: [0.52, 0.47, 0.36], radius: 0.022, height: 0.16}
goal: {shape: box, at: [0.52, 0.2, 0.16], size: [0.12, 0.12, 0.12]}
approach: [0, 1, 0]
