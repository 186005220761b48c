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
  exponent: 3.333  # of the life of roller bearings (ISO 281)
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
    with: {geometry: $section.geometry, current: sqrt(2) * $sizing.stator_current, overload: 2.5, refinement: 0.6}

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
        - &all_but_the_pull
          - wind.speed -> rotor.wind_speed
          - shaft.rotor_speed -> rotor.speed
          - rotor.torque -> shaft.rotor_torque
          - rotor.thrust -> shaft.rotor_force_x
          - rotor.side_force -> shaft.rotor_force_y
          - shaft.rotor_speed -> control.speed
          - control.torque -> generator.torque_demand
          - shaft.generator_speed -> generator.speed
          - shaft.generator_x -> generator.x
          - shaft.generator_y -> generator.y
          - generator.torque -> shaft.generator_torque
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
      expose: {outputs: [shaft.rotor_speed, generator.power, generator.airgap]}

  one_way:
    description: The same, but the pull is only computed. It does not act on the shaft.
    simulate:
      <<: *turbine
      connect: *all_but_the_pull

  comparison:
    description: How far the two histories of the air gap differ, by Feature Selective Validation.
    use: fsv.compare
    with: {data: $two_way.generator.airgap, reference: $one_way.generator.airgap}

  front_one_way: {use: drivetrain.fatigue, with: {data: "$one_way.shaft.bearing_load[1]", exponent: $exponent}}
  front_two_way: {use: drivetrain.fatigue, with: {data: "$two_way.shaft.bearing_load[1]", exponent: $exponent}}
  rear_one_way: {use: drivetrain.fatigue, with: {data: "$one_way.shaft.bearing_load[2]", exponent: $exponent}}
  rear_two_way: {use: drivetrain.fatigue, with: {data: "$two_way.shaft.bearing_load[2]", exponent: $exponent}}

  balance:
    description: What is left of the wind's work, after the electricity, the losses and the energy that is stored.
    use: signal.calculate
    with:
      formula: >-
        1 - ($two_way.generator.energy + $two_way.generator.dissipated_energy + $two_way.shaft.absorbed_energy)
        / $two_way.rotor.energy

findings:
  - >
    The magnetic pull changes the rear bearing's fatigue load by
    {$rear_two_way.equivalent_load / $rear_one_way.equivalent_load - 1 in % to 2 digits with sign} and the front bearing's
    by {$front_two_way.equivalent_load / $front_one_way.equivalent_load - 1 in % to 2 digits with sign}.
    The rotor comes {$one_way.generator.smallest_airgap - $two_way.generator.smallest_airgap in mm to 2 digits} closer to
    the stator than a one-way calculation says, across a gap of {magnetics.airgap in mm}.
  - table:
      - ['', Pull coupled one way, Both ways, Change]
      - - Smallest air gap
        - $one_way.generator.smallest_airgap in mm
        - $two_way.generator.smallest_airgap in mm
        - $two_way.generator.smallest_airgap / $one_way.generator.smallest_airgap - 1 in % to 2 digits with sign
      - - First bending frequency
        - $modes.first_bending
        - $pulled_modes.first_bending
        - $pulled_modes.first_bending / $modes.first_bending - 1 in % to 2 digits with sign
      - - Fatigue load of the front bearing
        - $front_one_way.equivalent_load in kN
        - $front_two_way.equivalent_load in kN
        - $front_two_way.equivalent_load / $front_one_way.equivalent_load - 1 in % to 2 digits with sign
      - - Fatigue load of the rear bearing
        - $rear_one_way.equivalent_load in kN
        - $rear_two_way.equivalent_load in kN
        - $rear_two_way.equivalent_load / $rear_one_way.equivalent_load - 1 in % to 2 digits with sign
  - heading: Why
  - >
    The generator, sized for {aero.power in kW} at {speed}, acts on its shaft as a negative spring of
    {magnetics.stiffness in MN/m}. Shaft and bearings hold it with {modes.pull_in_stiffness in MN/m}, so the pull takes
    {$magnetics.stiffness / $modes.pull_in_stiffness in % to 2 digits} of their stiffness; at 100 % the rotor would pull in.
    The rear bearing is next to the generator, and carries most of that force. In the first bending mode it is mainly
    the turbine's rotor that moves, so its frequency changes less.
  - heading: How far to trust it
  - >
    The runs last {stop}, in synthetic wind of {wind} with {turbulence} turbulence. Fatigue loads are equivalent ranges at
    1 Hz. The energy balance closes within {abs($balance.value) in % to 1 digits}. FSV puts the difference between the two
    histories of the gap at a GDM of {comparison.gdm to 2 digits}, where 0.1 or less is excellent agreement.

    The shaft, its bearings of {bearing_stiffness}, the rotor's mass and inertia, the hub height and the controller are
    assumed, and the answer depends on them. The whole aerodynamic force acts on the shaft, 0.8 m above the front bearing.
    The stator is rigid and centred, and its coils are in series. The computed airfoils stall late, which overstates the
    torque in strong gusts. Nothing here is validated against a measurement.

expect:
  aero.power: {near: 500 kW, within: 5 %}
  magnetics.torque: {near: $sizing.shaft_torque, within: 10 %}
  pulled_modes.stable: {near: true}
  two_way.generator.smallest_airgap: {min: $magnetics.airgap / 10, max: $one_way.generator.smallest_airgap}
  balance.value: {near: 0, within: 0.005}
