format: 1
name: Speed control
description: A PI controller with a torque limit brings a two-mass drivetrain up to speed, and holds it under load.

params:
  speed: 60 rpm
  load: 200 N*m

stages:
  drive:
    simulate:
      stop: 30 s
      step: 2 ms
      record_every: 20 ms
      models:
        setpoint: {use: signal.step, with: {time: 1 s, after: $speed}}
        load: {use: signal.ramp, with: {time: 15 s, duration: 1 s, after: $load}}
        control:
          use: signal.pi
          with: {proportional_gain: 1000, integral_gain: 500, min: -800 N*m, max: 800 N*m}
        shaft: {use: drivetrain.two_mass}
      connect:
        - setpoint.value -> control.setpoint
        - shaft.rotor_speed -> control.measurement
        - control.output -> shaft.rotor_torque
        - load.value -> shaft.generator_torque
      record: [setpoint.value, shaft.rotor_speed, control.output, shaft.shaft_torque]

expect:
  drive.shaft.rotor_speed: {near: $speed, within: 0.1 %}
  drive.control.output: {near: $load, within: 1 %}
