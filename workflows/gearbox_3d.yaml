format: 1
name: A gearbox in three dimensions
description: >
  The studies of Park et al. (Frontiers in Energy Research 8, 2021, 604414) at 6 rpm and 15 kN·m: the torsional model
  beside the 3-D one, then eccentricity, then a nacelle force. The paper gives no masses, bearings, teeth or damping, so
  these are derived or assumed, and its time histories cannot be reproduced.

params:
  bearing_stiffness: 1e9 N/m
  torque: 15 kN*m
  speed: 6 rpm
  stop: 10 s
  # The paper's equations have none, and 0 gives them as printed. The teeth then carry tension, since the last mesh
  # runs close to a mode at 129 Hz.
  backlash: 0.2 mm

stages:
  # The 36 coordinates at the printed radii.
  modes:
    use: drivetrain.modes
    with: {bearing_stiffness: $bearing_stiffness}

  # From here on the teeth are set B, which has the paper's mesh frequencies.
  set_b:
    use: drivetrain.modes
    with: {teeth: B, preset: park_full, bearing_stiffness: $bearing_stiffness}

  campbell:
    use: drivetrain.campbell
    with: {teeth: B, bearing_stiffness: $bearing_stiffness, max_speed: 20 rpm, gyroscopic: true}

  # Meshes 1 to 4 of the paper's model are sun, ring, gears 1-2 and gears 2-3. The full one has three of each of the
  # first two, and the rotor's weight bends its main shaft, so its planets take turns at the load.
  comparison:
    simulate:
      stop: $stop
      step: 0.5 ms
      models:
        torsional:
          use: drivetrain.gearbox
          with:
            preset: park_torsional
            teeth: B
            backlash: $backlash
            initial_speed: $speed
            rotor_torque: $torque
            generator_torque: $torque / $set_b.ratio
        spatial:
          use: drivetrain.gearbox
          with: &spatial
            teeth: B
            backlash: $backlash
            bearing_stiffness: $bearing_stiffness
            initial_speed: $speed
            rotor_torque: $torque
            generator_torque: $torque / $set_b.ratio
        full:
          use: drivetrain.gearbox
          with: {<<: *spatial, preset: park_full, probe: sun}
        angle_difference: {use: signal.sum, with: {gain_b: -1}}
      connect:
        - spatial.generator_angle -> angle_difference.a
        - torsional.generator_angle -> angle_difference.b
      record:
        - torsional.mesh_force[3]
        - spatial.mesh_force[3]
        - full.mesh_force[1]
        - torsional.mesh_force[4]
        - spatial.mesh_force[4]
        - torsional.mesh_force[1]
        - spatial.mesh_force[1]
        - angle_difference.output
        - full.probe_x
        - full.probe_y

  # The paper moves each centre of mass by a fifth of the radius. It gives none for the rotor, so we take the carrier's.
  eccentricity:
    simulate:
      stop: $stop
      step: 0.5 ms
      models:
        rotor:
          use: drivetrain.gearbox
          with:
            <<: *spatial
            eccentricities: [{body: rotor, mass_offset: 54 mm}]
        gears:
          use: drivetrain.gearbox
          with:
            <<: *spatial
            probe: gear3
            eccentricities:
              - {body: carrier, mass_offset: 54 mm}
              - {body: planetary.planet, mass_offset: 32 mm}
              - {body: sun, mass_offset: 22 mm}
              - {body: gear1, mass_offset: 58 mm}
              - {body: gear2, mass_offset: 37 mm}
              - {body: gear3, mass_offset: 16 mm}
      record:
        - gears.mesh_force[4]
        - rotor.mesh_force[4]
        - gears.mesh_force[1]
        - rotor.mesh_force[1]
        - rotor.rotor_speed
        - gears.rotor_speed
        - gears.probe_x
        - gears.probe_y

  # The paper's force is random about 6250 N. Ours swings about it, near the first torsional mode.
  nacelle:
    simulate:
      stop: $stop
      step: 0.5 ms
      models:
        inertia_force: {use: signal.sine, with: {offset: 6250 N, amplitude: 6250 N, frequency: 3 Hz}}
        shaken: {use: drivetrain.gearbox, with: *spatial}
      connect:
        - inertia_force.value -> shaken.nacelle_force_x
      record:
        - shaken.mesh_force[4]
        - shaken.mesh_force[1]
        - shaken.bearing_force_x[1]

  sun_mesh:
    use: signal.statistics
    with: {data: "$comparison.spatial.mesh_force[1]"}

  # The damage-equivalent range of the sun mesh's force in each study.
  plain_fatigue:
    use: drivetrain.fatigue
    with: {data: "$comparison.spatial.mesh_force[1]", exponent: 6}
  eccentric_fatigue:
    use: drivetrain.fatigue
    with: {data: "$eccentricity.gears.mesh_force[1]", exponent: 6}
  nacelle_fatigue:
    use: drivetrain.fatigue
    with: {data: "$nacelle.shaken.mesh_force[1]", exponent: 6}

# The printed ratio, the torsional model's frequency as the bound that stiff bearings approach, and the balance of the
# carrier, whose three pins at 0.27 m each carry two mesh forces.
expect:
  modes.ratio: {near: 34.654, within: 0.001}
  modes.first_torsional: {max: 3.2386 Hz}
  sun_mesh.mean: {near: $torque / 1.62 m, within: 0.5 %}
