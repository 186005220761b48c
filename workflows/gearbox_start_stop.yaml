format: 1
name: Start-up and emergency stop of a geared turbine
description: >
  A rotor starts from rest, the generator holds its speed, and then brakes it to a stop. The same torques drive two
  copies of the gearbox of Park et al. (Frontiers in Energy Research 8, 2021, 604414). In one the mesh stiffness follows
  the gears' angles, and in the other it follows time, at the rated speed. They agree at that speed and part at any
  other: the second misses the resonances on the way, and still rattles at rest. Rotor, generator and control are assumed.

params:
  wind_speed: 8 m/s
  rated_speed: 1 rad/s
  emergency: 32 s

stages:
  modes:
    use: drivetrain.modes

  turbine:
    simulate:
      stop: $emergency + 14 s
      step: 0.5 ms
      models:
        rotor: {use: vawt.rotor, with: {radius: 30 m, height: 60 m, wind_speed: $wind_speed}}
        by_angle: {use: drivetrain.gearbox}
        by_time: {use: drivetrain.gearbox, with: {mesh_law: time, nominal_speed: $rated_speed}}
        demand: {use: signal.step, with: {time: $emergency, before: $rated_speed * $modes.ratio, after: 0 rad/s}}
        # The gains are negative, since the torque brakes.
        control: {use: signal.pi, with: {proportional_gain: -8000, integral_gain: -8000, min: 3 kN*m, max: 30 kN*m}}
        generator:
          use: generator.pmsg_dq
          with:
            pole_pairs: 12
            magnet_flux: 1.3 Wb
            resistance: 10 mohm
            inductance: 0.5 mH
            iron_resistance: 150 ohm
            rated_speed: 35 rad/s
      connect:
        - by_angle.rotor_speed -> rotor.speed
        - rotor.torque -> by_angle.rotor_torque
        - rotor.torque -> by_time.rotor_torque
        - demand.value -> control.setpoint
        - by_angle.generator_speed -> control.measurement
        - by_angle.generator_speed -> generator.speed
        - control.output -> generator.torque_demand
        - generator.torque -> by_angle.generator_torque
        - generator.torque -> by_time.generator_torque
      record:
        - by_angle.rotor_speed
        - by_time.rotor_speed
        - rotor.torque
        - by_angle.shaft_torque[1]
        - by_time.mesh_force[4]
        - by_angle.mesh_force[4]

  # How much the force in the last mesh swings, at the rated speed and at rest.
  rated_by_angle:
    use: drivetrain.fatigue
    with: {data: "$turbine.by_angle.mesh_force[4]", start: $emergency - 3 s, stop: $emergency}
  rated_by_time:
    use: drivetrain.fatigue
    with: {data: "$turbine.by_time.mesh_force[4]", start: $emergency - 3 s, stop: $emergency}
  resting_by_angle:
    use: drivetrain.fatigue
    with: {data: "$turbine.by_angle.mesh_force[4]", start: $emergency + 12 s}
  resting_by_time:
    use: drivetrain.fatigue
    with: {data: "$turbine.by_time.mesh_force[4]", start: $emergency + 12 s}

expect:
  turbine.by_angle.rotor_speed: {near: 0 rad/s, within: 0.01 rad/s}
  rated_by_time.equivalent_load: {near: $rated_by_angle.equivalent_load, within: 10 %}
  resting_by_angle.equivalent_load: {max: $resting_by_time.equivalent_load / 10}
