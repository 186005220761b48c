format: 1
name: How soft may the turbine's bearings be?
description: >-
  The turbine of turbine.yaml, on ever softer bearings. Its design and its finite-element table are computed once.

params:
  stop: 30 s

stages:
  bearings:
    description: A run that ends at a tenth of the gap has pulled in.
    sweep:
      use: turbine.yaml
      with: {stop: $stop}
      over:
        bearing_stiffness: [0.14 GN/m, 0.17 GN/m, 0.2 GN/m, 0.24 GN/m, 0.3 GN/m, 0.4 GN/m, 0.6 GN/m, 1 GN/m, 2 GN/m]
      collect:
        - two_way.generator.smallest_airgap
        - one_way.generator.smallest_airgap
        - modes.first_bending
        - pulled_modes.first_bending
        - modes.pull_in_stiffness
        - magnetics.stiffness
