format: 1
name: One way to couple the U-core bench
description: Two seconds at 3 A and 2 Hz, compared with a given motion. ucore_study.yaml sweeps this.

params:
  interval: 40 ms
  scheme: auto
  interpolation: 3  # the degree of the position that the magnet gets
  extrapolation: 3  # and of the force that the anchor gets
  reference: {time: [0, 2], values: [0, 0], unit: m}  # at rest, unless another is given

stages:
  bench:
    simulate:
      stop: 2 s
      step: $interval
      record_every: 40 ms
      scheme: $scheme
      models:
        supply: {use: signal.sine, with: {amplitude: 3 A, frequency: 2 Hz}}
        anchor: {use: drivetrain.suspended_mass}
        magnet: {use: em.ucore}
      connect:
        - supply.value -> magnet.current
        - {from: anchor.position, to: magnet.position, order: $interpolation}
        - {from: magnet.force, to: anchor.force, order: $extrapolation}
  error:
    use: signal.statistics
    with: {data: $bench.anchor.position - $reference}

expect:
  error.rms: {max: 2 mm}
