# The FMUs that `make fmus` builds into fmus/dist, for FMI 2 and FMI 3. Every component has an entry; a test sees to it.
# `use` is a component or a workflow, and `with` is as for --set. `test` adds values under which the tests drive it.
# A component that has no numeric output is listed with `no_scalar_form` and the reason.
drivetrain_campbell: {use: drivetrain.campbell}
drivetrain_fatigue: {use: drivetrain.fatigue, with: {data: {file: ../workflows/wind_steps.csv}}}
drivetrain_gearbox: {use: drivetrain.gearbox, test: {rotor_torque: 15000, generator_torque: 400, initial_speed: 0.6}}
drivetrain_modes: {use: drivetrain.modes}
drivetrain_suspended_mass: {use: drivetrain.suspended_mass, test: {force: -2}}
drivetrain_two_mass: {use: drivetrain.two_mass, test: {rotor_torque: 300, generator_torque: 100, rotor_speed: 10}}
generator_pmsg_dq: {use: generator.pmsg_dq, test: {speed: 17, torque_demand: 500}}
signal_constant: {use: signal.constant, test: {value: 3}}
signal_gain: {use: signal.gain, test: {gain: 2, input: 3}}
signal_pi: {use: signal.pi, test: {integral_gain: 2, setpoint: 3, measurement: 1}}
signal_ramp: {use: signal.ramp, test: {time: 0.0025, duration: 0.004}}
signal_sine: {use: signal.sine, test: {frequency: 30}}
signal_statistics: {use: signal.statistics, with: {data: {file: ../workflows/wind_steps.csv}}}
signal_step: {use: signal.step, test: {time: 0.0035}}
signal_sum: {use: signal.sum, test: {a: 2, b: 3}}
signal_table: {use: signal.table, with: {data: {file: ../workflows/wind_steps.csv}}}
vawt_10kw: {use: ../workflows/vawt_10kw.yaml}
vawt_optimal_torque: {use: vawt.optimal_torque, test: {speed: 12}}
vawt_rotor: {use: vawt.rotor, test: {wind_speed: 8, speed: 12}}
