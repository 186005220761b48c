format: 1
name: TEAM problem 28
description: >-
  Electrodynamic levitation (Karl et al., TEAM Workshop problem 28). Eddy currents lift an aluminium plate above two
  coils, and its motion acts back on them. The measured plate settles at 11.3 mm, and a converged solution at 11.03 mm.

params:
  stop: 1.72 s
  step: 0.5 ms

stages:
  field:
    use: em.solve
    with:
      frequency: 50 Hz
      refinement: 3  # for the picture
      geometry: &device
        axisymmetric: true
        materials: [{name: plate, conductivity: 3.4e7}]
        coils: [{name: coils, current: 20 A}]
        regions:
          - {name: air, material: air, radii: [0, 1.5 m], angles: [-90 deg, 90 deg]}
          - {name: inner, coil: coils, turns: 960, rectangle: [27 mm, -52 mm, 55 mm, 0]}
          - {name: outer, coil: coils, turns: -576, rectangle: [80 mm, -52 mm, 95 mm, 0]}
          - {name: plate, material: plate, moving: true, rectangle: [0, 3.8 mm, 65 mm, 6.8 mm]}

  lift:
    simulate:
      stop: $stop
      step: $step
      scheme: gauss-seidel  # the plate hardly moves in a step, so iterating would add nothing
      models:
        supply: {use: signal.sine, with: {amplitude: 20 A, frequency: 50 Hz}}
        plate:
          use: drivetrain.suspended_mass
          with: {mass: 0.107 kg, stiffness: 0, damping: 0, drag_coefficient: 0, gravity: 9.81, floor: 0}
        coils: {use: em.actuator, with: {geometry: *device, frequency: 50 Hz}}
      connect:
        - supply.value -> coils.current[1]
        - plate.position -> coils.position
        - coils.force -> plate.force
      record: [plate.position, plate.velocity, coils.force, coils.loss]

  height:
    use: signal.statistics
    with: {data: $lift.plate.position + 3.8 mm}

expect:
  field.force: {near: 3.289 N, within: 0.5 %}
  height.max: {near: 19.3 mm, within: 0.3 mm}
