format: 1
name: A wind turbine as energy converters
description: >
  Redraws the curves and studies of Shchur, Lis and Biletskyi (Energies 16, 2023, 5234), with the generator's
  equivalent circuit beside their converter. Their best angle of 40 degrees comes from a rounding, and is no advice:
  by the circuit, 40 degrees is worse than 30 in every wind.

stages:
  universal: {use: vawt.converter, with: {l_io: -0.95, output_force: 0.475}}

  # The paper reads the peak as 3.873; its polynomial has it at 3.870.
  rotor: {use: vawt.rotor_converter, with: {wind_speed: 12 m/s, at_tip_speed_ratio: 3.873}}
  generator: {use: vawt.generator_converter}
  best: {use: vawt.best_speed, with: {wind_speeds: [8 m/s, 10 m/s, 12 m/s]}}
  at_8: {use: vawt.cascade, with: {wind_speed: 8 m/s}}

  # Section 5.3: with the losses given, the poles and the flux do not change the connection, but the angle does.
  design: {use: vawt.generator_design}
  other_design: {use: vawt.generator_design, with: {pole_pairs: 10, magnet_flux: 1.5 Wb}}
  designed: {use: vawt.cascade, with: {wind_speed: 8 m/s, generator: $design.generator}}
  other: {use: vawt.cascade, with: {wind_speed: 8 m/s, generator: $other_design.generator}}
  angles: {use: vawt.angle_study}
  # Figure 17 is Figures 15a and 15d for this generator.
  at_40_degrees:
    use: vawt.best_speed
    with:
      generator: {inductance: 8.866 mH}  # 6.1 mH, times tan 40 deg over tan 30 deg

expect:
  rotor.peak_cp: {near: 0.3661, within: 5e-5}
  rotor.coupling: {near: -0.9192, within: 5e-5}
  rotor.reduced_force_ratio: {near: 0.4602, within: 5e-5}
  rotor.max_normalised_power: {near: 0.2112, within: 5e-5}
  best.speeds[1]: {near: 11.35 rad/s, within: 1 %}
  best.speeds[3]: {near: 17.75 rad/s, within: 1 %}
  # The paper's gain of 9.2 % lies between those of its table and of its design equations.
  at_8.gain: {min: 0.092}
  designed.gain: {max: 0.092}
  other.connection: {near: $designed.connection, within: 0.01 %}
  at_40_degrees.circuit_efficiencies[1]: {max: "$best.circuit_efficiencies[1]"}
