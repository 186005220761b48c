format: 1
name: Does magnetic pull change a turbine's loads?
description: >-
  A Darrieus rotor with the dimensions of Sandia's 34 m test bed drives a direct-drive generator that is sized for it
  here. The wind bends the main shaft, the air gap closes on one side, and the magnets pull the shaft further that way.

params:
  speed: 37.5 rpm
  rated_wind: 13 m/s
  wind: 12 m/s  # the mean; assumed
  turbulence: 12 %  # assumed
  seed: 1
  bearing_stiffness: 1 GN/m  # assumed
  stop: 120 s
  step: 5 ms

stages:
  aero:
    description: >-
      The rotor's power by double multiple streamtubes. Radius, height and chords are the test bed's. Its shape is
      assumed to be a troposkien, and computed NACA sections stand for its own.
    use: vawt.power_curve
    with:
      <<: &rotor
        blades: 2
        radius: 17.1 m
        height: 41.9 m
        shape: troposkien
        sections:
          - {up_to: 10.93 m, chord: 1.219 m, airfoil: naca0021}
          - {up_to: 18.19 m, chord: 1.067 m, airfoil: naca0018}
          - {up_to: 37.31 m, chord: 0.914 m, airfoil: naca0018}
          - {up_to: 43.78 m, chord: 1.067 m, airfoil: naca0018}
          - {chord: 1.219 m, airfoil: naca0021}
      speed: $speed
      wind_speed: $rated_wind

  sizing:
    description: The cheapest permanent-magnet generator for the {aero.power in kW} that the rotor gives at {rated_wind}.
    use: generator.design
    with: {machine: pmsg_arms, rated_power: $aero.power, rated_speed: $speed}

  section:
    description: One of that generator's {section.sectors} poles, as plain geometry.
    use: generator.cross_section
    with: {design: $sizing.design}

  magnetics:
    description: >-
      Finite elements solve that pole over angle, current and air gap. The pull on an eccentric rotor is the integral
      of those solutions round the gap.
    use: em.tabulate_machine
    with: {geometry: $section.geometry, current: sqrt(2) * $sizing.stator_current, overload: 2.5}

  modes:
    description: The shaft's natural frequencies without the pull.
    use: drivetrain.modes
    with: &shaft
      preset: direct_drive
      generator_mass: $sizing.rotor_mass
      generator_inertia: $sizing.rotor_inertia
      # All the rest is assumed.
      bearing_stiffness: $bearing_stiffness
      rotor_mass: 15000 kg
      rotor_inertia: 1e6 kg*m^2
      shaft_diameter: 0.4 m
      rotor_overhang: 0.8 m
      bearing_spacing: 1.2 m
      generator_overhang: 0.6 m

  pulled_modes:
    description: The same, with the pull as a negative spring.
    use: drivetrain.modes
    with: {<<: *shaft, generator_radial_stiffness: -$magnetics.stiffness}

  two_way:
    description: Wind, rotor, shaft, generator and controller, iterated at every step. The pull acts on the shaft.
    simulate: &turbine
      stop: $stop
      step: $step
      models:
        wind:
          use: vawt.kaimal_wind
          with: {mean_speed: $wind, intensity: $turbulence, hub_height: 29 m, duration: $stop, seed: $seed}
        rotor: {use: vawt.bladed_rotor, with: *rotor}
        shaft:
          use: drivetrain.gearbox
          with: {<<: *shaft, gravity: 0, initial_speed: $speed, inner_step: $step / 10}
        control:
          use: vawt.controller
          with: {torque_gain: $aero.torque_gain, rated_speed: $speed, inertia: $modes.inertia, response_time: 4 s}
        generator:
          use: em.tabulated_machine
          with: {table: $magnetics.table, resistance: $sizing.resistance, ripple: false}
      connect:
        - &a wind.speed -> rotor.wind_speed
        - &b shaft.rotor_speed -> rotor.speed
        - &c rotor.torque -> shaft.rotor_torque
        - &d rotor.thrust -> shaft.rotor_force_x
        - &e rotor.side_force -> shaft.rotor_force_y
        - &f shaft.generator_speed -> control.speed
        - &g control.torque -> generator.torque_demand
        - &h shaft.generator_speed -> generator.speed
        - &i shaft.generator_x -> generator.x
        - &j shaft.generator_y -> generator.y
        - &k generator.torque -> shaft.generator_torque
        - generator.force_x -> shaft.generator_force_x
        - generator.force_y -> shaft.generator_force_y
      record:
        - wind.speed
        - shaft.rotor_speed
        - generator.airgap
        - generator.smallest_airgap
        - shaft.bearing_load[1]
        - shaft.bearing_load[2]
        - generator.power
        - "*.energy"
        - shaft.absorbed_energy
        - generator.dissipated_energy

  one_way:
    description: The same, but the pull is only computed. It does not act on the shaft.
    simulate:
      <<: *turbine
      connect: [*a, *b, *c, *d, *e, *f, *g, *h, *i, *j, *k]

  comparison:
    description: How far the two histories of the air gap differ, by Feature Selective Validation.
    use: fsv.compare
    with: {data: $two_way.generator.airgap, reference: $one_way.generator.airgap}

  front_one_way: {use: drivetrain.fatigue, with: {data: "$one_way.shaft.bearing_load[1]", exponent: 3.333}}
  front_two_way: {use: drivetrain.fatigue, with: {data: "$two_way.shaft.bearing_load[1]", exponent: 3.333}}
  rear_one_way: {use: drivetrain.fatigue, with: {data: "$one_way.shaft.bearing_load[2]", exponent: 3.333}}
  rear_two_way: {use: drivetrain.fatigue, with: {data: "$two_way.shaft.bearing_load[2]", exponent: 3.333}}
