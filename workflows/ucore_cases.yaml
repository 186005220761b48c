format: 1
name: The U-core bench's eight cases
description: >-
  Table 2 of Lüdecke et al., Energies 15 (2022) 1178: four direct and four alternating currents. The expected values
  are converged solutions for the same assumed geometry, not the paper's measurements.

stages:
  case1: {use: ucore_bench.yaml, with: {current: 2 A, frequency: 0, gap: 23 mm, stop: 3 s}}
  case2: {use: ucore_bench.yaml, with: {current: 2 A, frequency: 0, gap: 42.5 mm, stop: 3 s}}
  case3: {use: ucore_bench.yaml, with: {current: 4 A, frequency: 0, gap: 23 mm, stop: 3 s}}
  case4: {use: ucore_bench.yaml, with: {current: 4 A, frequency: 0, gap: 42.5 mm, stop: 3 s}}
  case5: {use: ucore_bench.yaml, with: {current: 2 A, gap: 23 mm, stop: 8 s}}
  case6: {use: ucore_bench.yaml, with: {current: 2 A, gap: 42.5 mm, stop: 2 s}}
  case7: {use: ucore_bench.yaml, with: {current: 3 A, gap: 23 mm, stop: 2 s}}
  case8: {use: ucore_bench.yaml, with: {current: 4 A, gap: 42.5 mm, stop: 2 s}}

  # The force at twice the current's frequency, the anchor's own frequency, and the force's harmonics.
  spectrum:
    use: fsv.spectrum
    with: {data: $case5.bench.anchor.acceleration, near: [4 Hz, 4.7 Hz, 8 Hz, 12 Hz]}

expect:
  case1.bench.anchor.position: {near: -0.3346 mm, within: 1 %}
  case2.bench.anchor.position: {near: -0.0801 mm, within: 1 %}
  case3.bench.anchor.position: {near: -1.491 mm, within: 1 %}
  case4.bench.anchor.position: {near: -0.3249 mm, within: 1 %}
  case5.swing.min: {near: -1.2287 mm, within: 2 %}
  case6.swing.min: {near: -0.2858 mm, within: 2 %}
  case7.swing.min: {near: -3.1812 mm, within: 2 %}
  case8.swing.min: {near: -1.1774 mm, within: 2 %}
  spectrum.largest_miss: {max: 0.1 Hz}
