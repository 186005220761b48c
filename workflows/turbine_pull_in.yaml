format: 1
name: How soft may the turbine's bearings be?
description: The turbine of turbine.yaml, on ever softer bearings. Its design and its table are computed once.

params:
  stop: 30 s

stages:
  bearings:
    description: A run ends as a pull-in when a tenth of the gap is left. A negative frequency is a mode that diverges.
    sweep:
      use: turbine.yaml
      with: {stop: $stop}
      over:
        bearing_stiffness: [0.17 GN/m, 0.2 GN/m, 0.25 GN/m, 0.3 GN/m, 0.4 GN/m, 0.6 GN/m, 1 GN/m]
      collect:
        - two_way.generator.smallest_airgap
        - one_way.generator.smallest_airgap
        - modes.first_bending
        - pulled_modes.first_bending

  stiffness: {use: signal.statistics, with: {data: $bearings.bearing_stiffness}}
  two_way: {use: signal.statistics, with: {data: $bearings.two_way.generator.smallest_airgap}}
  one_way: {use: signal.statistics, with: {data: $bearings.one_way.generator.smallest_airgap}}
  frequency: {use: signal.statistics, with: {data: $bearings.pulled_modes.first_bending}}

findings:
  - >
    On the softest bearings the pull is stiffer than the shaft, and the rotor pulls in even at rest. In the wind it does
    so well before that: the pull lowers the first bending frequency towards that of the blades' passing, and it grows
    as the gap closes. The plots show where. A one-way calculation has neither effect.
  - table:
      - [Bearings, "Smallest gap, one way", Both ways, "First bending frequency, with the pull"]
      - [$stiffness.last in GN/m, $one_way.last in mm, $two_way.last in mm, $frequency.last]
      - [$stiffness.first in GN/m, $one_way.first in mm, $two_way.first in mm, $frequency.first]

expect:
  two_way.last: {min: 2 mm}
  two_way.first: {max: 0.24 mm}
  one_way.first: {min: 0.24 mm}
  frequency.first: {max: 0 Hz}
