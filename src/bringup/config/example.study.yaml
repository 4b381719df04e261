# Does the direct scheme beat the classic one? `myoteleop study example --synthetic` runs this with no people.
version: 1
participants: [P1, P2, P3]
conditions:
  classic: {scheme: classic}
  direct: {scheme: direct}
scenes: [go_and_pickup]
repetitions: 3
order: balanced
time_limit_s: 90
