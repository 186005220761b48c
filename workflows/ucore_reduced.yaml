format: 1
name: The U-core as a table
description: >-
  Finite elements tabulate the magnet once, and a kernel plays the table back, here with a voltage on its coil.
  The simulation exports as one native FMU.

params:
  voltage: 8 V
  resistance: 2 Ohm  # assumed

stages:
  magnet:
    use: em.ucore_static
    with: {gap: 23 mm, current: $voltage / $resistance}
  map:
    use: em.tabulate
    with:
      geometry: $magnet.geometry
      positions: [-15 mm, -13.5 mm, -12 mm, -10 mm, -8 mm, -5.5 mm, -3 mm, 0, 3.5 mm, 7 mm, 11 mm]
      currents: [0, 2, 4, 7, 10, 15, 20]

  bench:
    simulate:
      stop: 6 s
      step: 5 ms
      models:
        supply: {use: signal.ramp, with: {after: $voltage, duration: 4 s}}
        magnet: {use: em.tabulated, with: {table: $map.table, by_voltage: true, resistance: $resistance}}
        anchor: {use: drivetrain.suspended_mass}
      connect:
        - supply.value -> magnet.voltage
        - anchor.position -> magnet.position
        - magnet.force -> anchor.force
      expose: {outputs: [anchor.position, magnet.coil_current]}
  settled:
    use: signal.statistics
    with: {data: $bench.anchor.position, start: 4 s}

expect:
  map.mismatch: {max: 0.2 %}
  settled.mean: {near: -1.491 mm, within: 1 %}
