format: 1
name: U-core bench
description: >-
  The bench of Lüdecke et al., Energies 15 (2022) 1178: an electromagnet pulls on an anchor that hangs on springs.
  The field is solved by finite elements on a moving mesh, and coupled both ways to the anchor.

params:
  current: 2 A
  frequency: 2 Hz  # 0 for a direct current that rises slowly
  gap: 23 mm
  stop: 10 s

stages:
  field:
    use: em.ucore_static
    with: {gap: $gap, current: $current}

  bench:
    simulate:
      stop: $stop
      step: 12.5 ms
      models:
        supply:
          use: em.ucore_supply
          with: {current: $current, frequency: $frequency, rise_time: "min(2 s, $stop / 3)"}
        magnet: {use: em.ucore, with: {gap: $gap}}
        anchor: {use: drivetrain.suspended_mass}
      connect:
        - supply.value -> magnet.current
        - anchor.position -> magnet.position
        - magnet.force -> anchor.force

  pull:
    use: signal.statistics
    with: {data: $bench.magnet.force}
  swing:
    use: signal.statistics
    with: {data: $bench.anchor.position}

# These hold at any params. ucore_cases.yaml checks the motion against converged solutions.
expect:
  field.force: {max: 0 N}
  pull.max: {max: 1e-9 N}
  swing.mean: {min: -$gap, max: 0 mm}
