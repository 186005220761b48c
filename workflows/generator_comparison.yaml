format: 1
name: Five generators from 0.75 to 10 MW
description: >
  Sizes the cheapest generator of each type at the five ratings of the GeneratorSE report (NREL/TP-5000-66462), and
  sets its mass beside the report's own design and a scaling law, as the report's section 2.6 does. The geared
  machines' masses and costs leave out the gearbox.

params:
  equations: corrected
  objective: cost

stages:
  direct:
    sweep:
      use: generator.design
      with: {equations: $equations, objective: $objective}
      cases:
        - {rated_power: 0.75 MW, rated_speed: 28.6 rpm}
        - {rated_power: 1.5 MW, rated_speed: 20.5 rpm}
        - {rated_power: 3 MW, rated_speed: 16 rpm}
        - {rated_power: 5 MW, rated_speed: 12.1 rpm}
        - {rated_power: 10 MW, rated_speed: 10 rpm}
      over:
        machine: [pmsg_arms, pmsg_disc, eesg]
      collect: &values [feasible, total_mass, material_cost, efficiency, outer_diameter, scaling_law_mass]

  geared:
    sweep:
      use: generator.design
      with: {equations: $equations, objective: $objective, rated_speed: 1200 rpm}
      over:
        rated_power: [0.75 MW, 1.5 MW, 3 MW, 5 MW, 10 MW]
        machine: [scig, dfig]
      collect: *values

  direct_feasible: {use: signal.statistics, with: {data: $direct.feasible}}
  geared_feasible: {use: signal.statistics, with: {data: $geared.feasible}}

expect:
  direct_feasible.min: {min: 1}
  geared_feasible.min: {min: 1}
