format: 1
name: A rotor at one operating point
description: The rotor of Shchur, Lis and Biletskyi (Energies 16, 2023, 5234), held at one speed in a steady wind.

params:
  wind: 8 m/s
  speed: 11.69 rad/s

stages:
  held:
    simulate:
      stop: 1 s
      step: 1 s
      models:
        rotor: {use: vawt.rotor, with: {wind_speed: $wind, speed: $speed}}
      record: [rotor.speed, rotor.torque, rotor.power, rotor.tip_speed_ratio]

# Power is torque times speed.
expect:
  held.rotor.power: {near: $held.rotor.torque * $held.rotor.speed, within: 0.001 %}
