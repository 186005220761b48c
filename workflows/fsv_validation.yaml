format: 1
name: A shaft's ring-down, validated against three runs (synthetic data)
description: >
  A twisted shaft is let go. The runs in fsv_rig.csv stand in for measurements: they are synthetic decays at 5 Hz with
  3 % damping, each with its own gain, tuning and noise. The head of that file gives the formula.
params:
  runs: {file: fsv_rig.csv, column: run_*}
  first_run: {file: fsv_rig.csv, column: run_1}
stages:
  model:
    simulate:
      stop: 4 s
      step: 2 ms
      models:
        shaft:
          use: drivetrain.two_mass
          with: {rotor_inertia: 1, generator_inertia: 1, stiffness: 493.5, damping: 0.94, twist: 0.2026}
        watch: {use: fsv.monitor, with: {reference: $first_run, window: 1 s}}
      connect: [shaft.shaft_torque -> watch.data]
      record: [shaft.shaft_torque, watch.gdm]
  match:
    use: fsv.compare
    with: {data: $model.shaft.shaft_torque, reference: $first_run, method: generalized, align: correlation}
  lag:
    use: fsv.correlation
    with: {data: $model.shaft.shaft_torque, reference: $first_run, max_lag: 0.5 s}
  tones:
    use: fsv.spectrum
    with: {data: $first_run, near: [5 Hz]}
  decay:
    use: fsv.damping
    with: {data: $first_run}
  band:
    use: fsv.band
    with: {measurements: $runs, data: $model.shaft.shaft_torque, tolerance: 0.5 N*m, align: correlation}
  wear:
    use: fsv.drift
    with: {baseline: $first_run, records: $runs}
expect:
  match.gdm: {max: 0.2}
  lag.peak: {min: 0.99}
  tones.largest_miss: {max: 0.02 Hz}
  decay.damping_ratio: {near: 0.03, within: 2 %}
  band.share_inside: {min: 95 %}
  wear.alarms: {max: 0}
findings:
  - >
    Against the first run, the model scores a GDM of {match.gdm to 2 digits} ({match.category}), with an rms error of
    {match.rmse to 2 digits}. It lies inside the band of all three runs for {band.share_inside in %} of the time.
  - >
    The first run rings at {tones.peak_frequency}, with {decay.damping_ratio in %} of critical damping.
