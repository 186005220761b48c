format: 1
name: A Darrieus rotor from its geometry
description: >
  A two-bladed rotor of the size of Sandia's 34 m test bed, with a troposkien and the shipped polars in place of its own
  shape and laminar section. Its power curve gives its yield and sets its controller. It then turns in a synthetic
  turbulent wind above rated, where the controller holds the mean power by stall. The shipped polars stall late, so
  the real rotor would need to slow less. The site, the inertias and the shaft are assumed.

params:
  rated_speed: 37.5 rpm
  mean_wind: 15 m/s
  seed: 1

stages:
  aero:
    use: vawt.power_curve
    with:
      blades: &blades 2
      radius: &radius 17.1 m
      height: &height 41.9 m
      shape: &shape troposkien
      sections: &sections
        - {up_to: 10.9 m, chord: 1.22 m, airfoil: naca0021}
        - {up_to: 18.2 m, chord: 1.07 m, airfoil: naca0018}
        - {up_to: 37.3 m, chord: 0.91 m, airfoil: naca0018}
        - {up_to: 43.8 m, chord: 1.07 m, airfoil: naca0018}
        - {chord: 1.22 m, airfoil: naca0021}
      density: &density 1.07 kg/m^3
      kinematic_viscosity: &viscosity 1.7e-5 m^2/s
      speed: $rated_speed
      wind_speed: 13 m/s

  year:
    use: vawt.annual_energy
    with: {curve: $aero.curve, mean_speed: 7 m/s, max_speed: $rated_speed, rated_power: $aero.power, efficiency: 0.92}

  turbine:
    simulate:
      stop: 200 s
      step: 10 ms
      record_every: 50 ms
      models:
        wind: {use: vawt.kaimal_wind, with: {mean_speed: $mean_wind, intensity: 0.12, duration: 200 s, seed: $seed}}
        rotor:
          use: vawt.bladed_rotor
          with:
            {blades: *blades, radius: *radius, height: *height, shape: *shape, sections: *sections, density: *density,
             kinematic_viscosity: *viscosity}
        shaft:
          use: drivetrain.two_mass
          with:
            {rotor_inertia: 350000 kg*m^2, generator_inertia: 30000 kg*m^2, stiffness: 1e8 N*m/rad,
             damping: 1e5 N*m*s/rad, rotor_speed: 34 rpm}
        control:
          use: vawt.controller
          with:
            {torque_gain: $aero.torque_gain, rated_power: $aero.power, rated_speed: $rated_speed,
             inertia: 380000 kg*m^2, response_time: 2 s}
      connect:
        - wind.speed -> rotor.wind_speed
        - rotor.torque -> shaft.rotor_torque
        - shaft.rotor_speed -> rotor.speed
        - shaft.generator_speed -> control.speed
        - control.torque -> shaft.generator_torque
      expose:
        outputs: {torque: rotor.torque, thrust: rotor.thrust, side_force: rotor.side_force, speed: shaft.rotor_speed}
      record: [wind.speed, shaft.rotor_speed, rotor.torque, control.torque, rotor.thrust, rotor.side_force]

  delivered:
    use: signal.statistics
    with: {data: $turbine.control.torque * $turbine.shaft.rotor_speed / 1 rad, start: 20 s}
  speed: {use: signal.statistics, with: {data: $turbine.shaft.rotor_speed}}

# Sandia measured a peak of 0.40 at a ratio of 6.1, at 34 rpm (Ashwill, SAND91-2228).
expect:
  aero.peak_cp: {near: 0.40, within: 15 %}
  aero.best_tip_speed_ratio: {near: 6.1, within: 1}
  delivered.mean: {near: $aero.power, within: 5 %}
  speed.max: {max: 1.1 * $rated_speed}
