version: 1
task: Pick the can up, carry it over the box, and stand it in the marked place.
fixtures:
  floor: {shape: plane, at: [0, 0, -0.4], margin: 0}
  stand: {shape: cylinder, at: [0, 0, -0.2], radius: 0.05, height: 0.4, margin: 0}
  table: {shape: box, at: [0.74, 0, -0.1], size: [0.44, 0.9, 0.6], margin: 0}
  box: {shape: box, at: [0.72, 0, 0.25], size: [0.24, 0.08, 0.1], margin: 0}
objects:
  can: {shape: cylinder, at: [0.7, -0.22, 0.28], radius: 0.022, height: 0.16}
goal: {shape: box, at: [0.7, 0.22, 0.26], size: [0.1, 0.1, 0.12]}
