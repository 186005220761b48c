format: 1
name: Coupling the U-core bench
description: >-
  The factorial study of Lüdecke et al., Energies 15 (2022) 1178. The anchor steps first, on an extrapolated force, and
  the magnet follows, on an interpolated position. The paper chose 40 ms, a spline and a cubic. Each error is the rms
  distance from a run at 2 ms, of an anchor that swings by 3.2 mm. The cores have no eddy currents, so the force depends
  only on where a step ends, and the interpolation makes next to no difference.

stages:
  converged: {use: ucore_coupling.yaml, with: {interval: 2 ms}}

  factorial:
    sweep:
      use: ucore_coupling.yaml
      with: {scheme: gauss-seidel, reference: $converged.bench.anchor.position}
      over:
        interpolation: [0, 1, 3]
        extrapolation: [0, 1, 3]
        interval: [10 ms, 20 ms, 40 ms]
      collect: [error.rms]
  iterated:
    sweep:
      use: ucore_coupling.yaml
      with: {reference: $converged.bench.anchor.position}
      over: {interval: [10 ms, 20 ms, 40 ms]}
      collect: [error.rms]
  iterated_error: {use: signal.statistics, with: {data: $iterated.error.rms}}

  paper:
    use: ucore_coupling.yaml
    with: {interval: 40 ms, scheme: gauss-seidel, reference: $converged.bench.anchor.position}
  ours:
    use: ucore_coupling.yaml
    with: {interval: 10 ms, reference: $converged.bench.anchor.position}

findings:
  - >
    With the paper's choice the anchor is off by {paper.error.rms in mm to 2 digits} rms. Iterating each step at the
    same 40 ms leaves {iterated_error.last in mm to 2 digits}, and at 10 ms
    {ours.error.rms in mm to 2 digits}. As in the paper, a cubic is the best of the three extrapolations.

expect:
  ours.error.rms: {max: 0.01 mm}
  paper.error.rms: {min: 10 * $ours.error.rms}
