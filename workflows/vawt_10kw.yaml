format: 1
name: 10 kW vertical-axis wind turbine
description: >
  The turbine of Shchur, Lis and Biletskyi (Energies 16, 2023, 5234) starts from rest in a synthetic wind of 8 m/s,
  which then rises to 12 m/s. The inertias and the shaft are assumed.

params:
  wind: {file: wind_steps.csv, column: wind_speed}
  rotor_inertia: 500 kg*m^2
  step: 5 ms

stages:
  turbine:
    simulate:
      stop: 160 s
      step: $step
      record_every: 0.1 s
      models:
        rotor: {use: vawt.rotor, with: {wind_speed: $wind}}
        shaft: {use: drivetrain.two_mass, with: {rotor_inertia: $rotor_inertia}}
        control: {use: vawt.optimal_torque}
        generator: {use: generator.pmsg_dq}
        # Each model keeps its own energy account. These two add up where the wind's work went.
        absorbed: {use: signal.sum}
        accounted: {use: signal.sum}
      connect:
        - rotor.torque -> shaft.rotor_torque
        - shaft.rotor_speed -> rotor.speed
        - shaft.generator_speed -> control.speed
        - shaft.generator_speed -> generator.speed
        - control.torque -> generator.torque_demand
        - generator.torque -> shaft.generator_torque
        - shaft.absorbed_energy -> absorbed.a
        - generator.absorbed_energy -> absorbed.b
        - absorbed.output -> accounted.a
        - generator.energy -> accounted.b
      bonds:
        - {effort: rotor.torque, flow: shaft.rotor_speed}
        - {effort: generator.torque, flow: shaft.generator_speed}
      # What `gustloom export` shows of it.
      expose:
        inputs: {wind_speed: rotor.wind_speed}
        outputs: {power: generator.power, rotor_speed: shaft.rotor_speed, energy: generator.energy}
        parameters:
          radius: [rotor.radius, control.radius]
          height: [rotor.height, control.height]
          air_density: [rotor.air_density, control.air_density]
          rotor_inertia: shaft.rotor_inertia
      record:
        - rotor.wind_speed
        - shaft.rotor_speed
        - rotor.torque
        - generator.torque
        - rotor.power
        - generator.power
        - generator.*_loss
        - rotor.tip_speed_ratio
        - rotor.energy
        - generator.energy
        - accounted.output

  speed_at_8:
    use: signal.statistics
    with: {data: $turbine.shaft.rotor_speed, start: 95 s, stop: 100 s}

# The paper's best speeds, and the energy balance.
expect:
  speed_at_8.mean: {near: 11.69 rad/s, within: 1 %}
  turbine.shaft.rotor_speed: {near: 17.54 rad/s, within: 1 %}
  turbine.accounted.output: {near: $turbine.rotor.energy, within: 0.1 %}
