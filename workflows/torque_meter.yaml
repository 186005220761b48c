format: 1
name: A contactless torque meter through a torque reversal (synthetic data)
description: >
  Two optical probes watch eight pairs of stripes at each end of a shaft, at 100 kHz, as on the rig of Zhang et al.,
  Measurement 151 (2020) 107261. The pulses are synthetic. The shaft, the drive, the load and the probes' faults are
  assumed, since the paper does not give them.
params:
  stiffness: 2744 N*m/rad  # G J / L of a steel shaft, 20 mm thick (assumed), over the paper's 0.458 m
  unevenness: 3 %
  noise: 20 mV
stages:
  rig:
    simulate:
      stop: 2 s
      step: 10 us
      models:
        drive: {use: signal.pi, with: {setpoint: 1500 rpm, proportional_gain: 4}}  # torque grows with slip
        shaft:
          use: drivetrain.two_mass
          with:
            rotor_inertia: 0.05
            generator_inertia: 0.05
            stiffness: $stiffness
            damping: 0.3
            rotor_speed: 1500 rpm
            generator_torque: {time: [0, 0.2, 0.3, 0.8, 0.82], values: [0, 0, 30, 30, -20], unit: N*m}
        twist: {use: signal.pi, with: {proportional_gain: 0, integral_gain: 1}}  # integrates the ends' speeds apart
        probes:
          use: fsv.pulses
          with: {unevenness: $unevenness, noise: $noise, misalignment: 4 deg}
      connect:
        - shaft.rotor_speed -> drive.measurement
        - drive.output -> shaft.rotor_torque
        - shaft.rotor_angle -> probes.angle
        - shaft.rotor_speed -> twist.setpoint
        - shaft.generator_speed -> twist.measurement
        - twist.output -> probes.twist
      record: [shaft.shaft_torque, shaft.rotor_speed, probes.first, probes.second]
  meter:
    use: fsv.torque_meter
    with: {first: $rig.probes.first, second: $rig.probes.second, stiffness: $stiffness, no_load: [0 s, 0.2 s]}

  torque_standard:
    use: fsv.compare
    with: {data: $meter.torque, reference: $rig.shaft.shaft_torque, start: 0.5 s}
  torque_transient:
    use: fsv.compare
    with: {data: $meter.torque, reference: $rig.shaft.shaft_torque, start: 0.5 s, method: transient}
  torque_generalized:
    use: fsv.compare
    with: {data: $meter.torque, reference: $rig.shaft.shaft_torque, start: 0.5 s, method: generalized}
  speed_standard:
    use: fsv.compare
    with: {data: $meter.speed, reference: $rig.shaft.rotor_speed, start: 0.5 s}
  speed_transient:
    use: fsv.compare
    with: {data: $meter.speed, reference: $rig.shaft.rotor_speed, start: 0.5 s, method: transient}
  speed_generalized:
    use: fsv.compare
    with: {data: $meter.speed, reference: $rig.shaft.rotor_speed, start: 0.5 s, method: generalized}
  methods_apart:
    use: fsv.distance
    with: {data: $torque_standard.gdm_points, reference: $torque_generalized.gdm_points}
expect:
  torque_standard.relative_rmse: {max: 2 %}
  speed_standard.rmse: {max: 0.5 rpm}
  torque_generalized.gdm: {max: 0.2}
  speed_generalized.gdm: {max: 0.2}
findings:
  - >
    From the synthetic pulses, the meter recovers the torque within {torque_standard.rmse to 2 digits} rms, which is
    {torque_standard.relative_rmse in % to 2 digits} of its range, and the speed within
    {speed_standard.rmse in rpm to 2 digits}.
  - table:
      - [GDM, Standard, Transient, Generalized]
      - [Torque, $torque_standard.gdm, $torque_transient.gdm, $torque_generalized.gdm]
      - [Speed, $speed_standard.gdm, $speed_transient.gdm, $speed_generalized.gdm]
  - >
    The transient method does not suit a step. It grades the steady stretches before and after the reversal on their
    own, where the meter's noise is the only feature.
