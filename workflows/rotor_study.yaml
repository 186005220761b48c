format: 1
name: Studies of a rotor
description: >
  Sweeps the rotor of rotor_point.yaml over wind and speed, finds its best speed, trades its power against its
  torque, and finds where it settles against a brake. The torque limit and the brake are assumed.

stages:
  curves:
    sweep:
      use: rotor_point.yaml
      over:
        wind: [6 m/s, 8 m/s, 10 m/s]
        speed: {from: 3 rad/s, to: 17 rad/s, count: 15}
      collect: [held.rotor.power, held.rotor.torque]

  best:
    optimize:
      use: rotor_point.yaml
      with: {wind: 12 m/s}
      vary: {speed: [5 rad/s, 30 rad/s]}
      maximize: held.rotor.power

  trade:
    optimize:
      use: rotor_point.yaml
      with: {wind: 12 m/s}
      vary: {speed: [15 rad/s, 30 rad/s]}
      maximize: held.rotor.power
      minimize: held.rotor.torque
      subject_to: {held.rotor.torque: {min: 200 N*m}}

  # A design loop: the brake's torque is proportional to the speed, and the speed follows from the rotor's torque.
  braked:
    use: rotor_point.yaml
    with:
      speed: $braked.held.rotor.torque / 18 N*m*s/rad
    guess: {held.rotor.torque: 250 N*m}

# The paper's best speed at 12 m/s.
expect:
  best.speed: {near: 17.54 rad/s, within: 1 %}
