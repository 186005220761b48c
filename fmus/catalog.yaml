# The FMUs that `make fmus` builds into fmus/dist, for FMI 2 and FMI 3. Every component has an entry; a test sees to it.
# `use` is a component or a workflow, and `with` is as for --set. `test` adds values under which the tests drive it.
# A component that has no numeric output is listed with `no_scalar_form` and the reason.

# drivetrain
drivetrain_campbell: {use: drivetrain.campbell}
drivetrain_fatigue: {use: drivetrain.fatigue, with: {data: {file: ../workflows/wind_steps.csv}}}
drivetrain_gearbox: {use: drivetrain.gearbox, test: {rotor_torque: 15000, generator_torque: 400, initial_speed: 0.6}}
drivetrain_modes: {use: drivetrain.modes}
drivetrain_suspended_mass: {use: drivetrain.suspended_mass, test: {force: -2}}
drivetrain_two_mass: {use: drivetrain.two_mass, test: {rotor_torque: 300, generator_torque: 100, rotor_speed: 10}}

# em
em_actuator:
  use: em.actuator
  with: &lid
    refinement: 0.5
    geometry:
      axisymmetric: true
      coils: [{name: winding, current: 1}]
      regions:
        - {name: air, material: air, rectangle: [0, -0.2, 0.2, 0.2]}
        - {name: side, coil: winding, turns: 500, rectangle: [0.01, -0.02, 0.03, 0]}
        - {name: lid, material: st37, moving: true, rectangle: [0, 0.02, 0.03, 0.03]}
  test: {current: 2, angle: 0, eccentricity: 0, position: 0.001}
em_solve: {use: em.solve, with: *lid}
em_tabulate: {use: em.tabulate, with: {<<: *lid, positions: [-0.005, 0, 0.005], currents: [0, 1, 2]}}
em_tabulate_machine:
  use: em.tabulate_machine
  with:
    current: 10
    angles: 3
    currents: 3
    airgaps: 3
    refinement: 0.3
    geometry:
      depth: 0.1
      band: [0.085, 0.087]
      boundaries: [{kind: antiperiodic, angles: [0, 30 deg]}]
      coils: [{name: a}, {name: b}, {name: c}]
      regions:
        - {name: rotor, material: m19, radii: [0.06, 0.08], angles: [0, 30 deg]}
        - {name: magnet, material: ndfeb, radial: true, radii: [0.08, 0.083], angles: [5 deg, 25 deg]}
        - {name: a, coil: a, turns: 10, radii: [0.089, 0.092], angles: [0, 10 deg]}
        - {name: c, coil: c, turns: -10, radii: [0.089, 0.092], angles: [10 deg, 20 deg]}
        - {name: b, coil: b, turns: 10, radii: [0.089, 0.092], angles: [20 deg, 30 deg]}
        - {name: stator, material: m19, radii: [0.092, 0.11], angles: [0, 30 deg]}
# These two play back synthetic tables. Those of real devices are em_ucore_table and turbine_generator.
em_tabulated:
  use: em.tabulated
  with:
    table:
      positions: [-0.2, 0, 0.2]
      currents: [-4, 0, 4]
      force: [[-0.4, 0, -0.4], [-0.4, 0, -0.4], [-0.4, 0, -0.4]]
      flux_linkage: [[-0.12, 0, 0.12], [-0.08, 0, 0.08], [-0.04, 0, 0.04]]
  test: {by_voltage: true, resistance: 2, voltage: 3, position: 0.002}
em_tabulated_machine:
  use: em.tabulated_machine
  with:
    table:
      pole_pairs: 4
      airgap: 0.002
      currents: [0, 10]
      airgaps: [0.003, 0.001]
      torque: [&torque [[0, 0], [54, 66]], *torque]
      linkage_d: [&linkage [[0.9, 1.1], [0.9, 1.1]], *linkage]
      linkage_q: [&cross [[0, 0], [-0.2, -0.3]], *cross]
      radial_pull: [&pull [[800, 1200], [850, 1300]], *pull]
  test: {torque_demand: 30, speed: 5, x: 0.0005, resistance: 0.1}
em_ucore: {use: em.ucore, test: {current: 2, position: 0.001}}
em_ucore_static: {use: em.ucore_static}
em_ucore_supply: {use: em.ucore_supply}
em_ucore_table: {use: ../workflows/ucore_reduced.yaml, stage: bench.magnet}

# turbine
turbine: {use: ../workflows/turbine.yaml, stage: two_way}
turbine_control: {use: ../workflows/turbine.yaml, stage: two_way.control}
turbine_generator: {use: ../workflows/turbine.yaml, stage: two_way.generator}
turbine_rotor: {use: ../workflows/turbine.yaml, stage: two_way.rotor}
turbine_shaft: {use: ../workflows/turbine.yaml, stage: two_way.shaft}
turbine_wind: {use: ../workflows/turbine.yaml, stage: two_way.wind}

# fsv
fsv_band: {use: fsv.band, with: {measurements: {file: ../workflows/fsv_rig.csv, column: [run_2, run_3]}, data: {file: ../workflows/fsv_rig.csv, column: run_1}}}
fsv_compare: {use: fsv.compare, with: {data: {file: ../workflows/fsv_rig.csv, column: run_2}, reference: {file: ../workflows/fsv_rig.csv, column: run_1}}}
fsv_correlation: {use: fsv.correlation, with: {data: {file: ../workflows/fsv_rig.csv, column: run_2}, reference: {file: ../workflows/fsv_rig.csv, column: run_1}}}
fsv_damping: {use: fsv.damping, with: {data: {file: ../workflows/fsv_rig.csv, column: run_1}}}
fsv_distance: {use: fsv.distance, with: {data: {file: ../workflows/fsv_rig.csv, column: run_2}, reference: {file: ../workflows/fsv_rig.csv, column: run_1}}}
fsv_drift: {use: fsv.drift, with: {baseline: {file: ../workflows/fsv_rig.csv, column: run_1}, records: {file: ../workflows/fsv_rig.csv, column: [run_2, run_3]}}}
fsv_monitor: {use: fsv.monitor, test: {window: 0.004, samples: 32, data: 3, reference: 2}}
fsv_pulses: {use: fsv.pulses, test: {angle: 0.002, twist: 0.003, noise: 0.01}}
fsv_spectrum: {use: fsv.spectrum, with: {data: {file: ../workflows/fsv_rig.csv, column: run_1}}}
fsv_torque_meter: {use: fsv.torque_meter, with: {stripes: 1, stiffness: 2744, offset: 0, first: {time: [0, 1, 2, 3, 4, 5, 6, 7, 8], values: [0, 5, 0, 5, 0, 5, 0, 5, 0]}, second: {time: [0.01, 1.01, 2.01, 3.01, 4.01, 5.01, 6.01, 7.01, 8.01], values: [0, 5, 0, 5, 0, 5, 0, 5, 0]}}}

# generator
generator_cross_section: {use: generator.cross_section, with: {design: {machine: pmsg_arms}}}
generator_design: {use: generator.design, with: {machine: scig, rated_power: 3 MW, rated_speed: 1200 rpm}}
generator_dfig: {use: generator.dfig}
generator_eesg: {use: generator.eesg}
generator_efficiency_map: {use: generator.efficiency_map, with: {design: {machine: pmsg_arms}}}
generator_field_check: {use: generator.field_check, with: {design: {machine: pmsg_arms}, flux_linkage: {a: 16, b: -8, c: -8}, airgap_fundamental: 0.77}}
generator_pmsg_arms: {use: generator.pmsg_arms}
generator_pmsg_disc: {use: generator.pmsg_disc}
generator_pmsg_dq: {use: generator.pmsg_dq, test: {speed: 17, torque_demand: 500}}
generator_scig: {use: generator.scig}
generator_sheet: {use: generator.sheet, with: {design: {machine: pmsg_arms}}, no_scalar_form: It gives only a workbook.}

# signal
signal_calculate: {use: signal.calculate, with: {formula: 2}}
signal_constant: {use: signal.constant, test: {value: 3}}
signal_gain: {use: signal.gain, test: {gain: 2, input: 3}}
signal_pi: {use: signal.pi, test: {integral_gain: 2, setpoint: 3, measurement: 1}}
signal_ramp: {use: signal.ramp, test: {time: 0.0025, duration: 0.004}}
signal_sine: {use: signal.sine, test: {frequency: 30}}
signal_statistics: {use: signal.statistics, with: {data: {file: ../workflows/wind_steps.csv}}}
signal_step: {use: signal.step, test: {time: 0.0035}}
signal_sum: {use: signal.sum, test: {a: 2, b: 3}}
signal_table: {use: signal.table, with: {data: {file: ../workflows/wind_steps.csv}}}

# vawt
vawt_10kw: {use: ../workflows/vawt_10kw.yaml}
vawt_angle_study: {use: vawt.angle_study, test: {angles: [0.5], wind_speeds: [8]}, no_scalar_form: It gives tables; vawt.cascade gives one point of them.}
vawt_annual_energy: {use: vawt.annual_energy, with: {mean_speed: 7}}
vawt_best_speed: {use: vawt.best_speed, no_scalar_form: It gives lists; vawt.cascade gives the best speed in one wind.}
vawt_bladed_rotor: {use: vawt.bladed_rotor, test: {wind_speed: 9, speed: 14}}
vawt_cascade: {use: vawt.cascade}
vawt_controller: {use: vawt.controller, test: {speed: 17, rated_speed: 16}}
vawt_converter: {use: vawt.converter}
vawt_curve_rotor: {use: vawt.curve_rotor, test: {wind_speed: 8, speed: 12}}
vawt_darrieus: {use: ../workflows/vawt_darrieus.yaml}
vawt_generator_converter: {use: vawt.generator_converter}
vawt_generator_design: {use: vawt.generator_design}
vawt_kaimal_wind: {use: vawt.kaimal_wind}
vawt_measured_wind: {use: vawt.measured_wind, with: {data: {file: ../workflows/wind_steps.csv}}}
vawt_operating_gust: {use: vawt.operating_gust, test: {start_time: -4}}
vawt_optimal_torque: {use: vawt.optimal_torque, test: {speed: 12}}
vawt_power_curve: {use: vawt.power_curve, with: {speed: 17.5, wind_speed: 12}}
vawt_rotor: {use: vawt.rotor, test: {wind_speed: 8, speed: 12}}
vawt_rotor_converter: {use: vawt.rotor_converter}
