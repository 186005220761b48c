format: 1
name: Cost against efficiency of a 5 MW generator
description: >
  The Pareto front of a direct-drive PMSG with a disc rotor, traced by `optimize` on the machine's own task. It starts
  from the cheapest design, which `generator.design` finds, and keeps that design's arm width and depth. The margins that are
  named are those that can bind here.

stages:
  cheapest:
    use: generator.design
    with: {machine: pmsg_disc, rated_power: 5 MW, rated_speed: 12.1 rpm}

  front:
    optimize:
      use: generator.pmsg_disc
      with:
        whole_numbers: false  # rounded poles would make steps, on which a descent stops
        stator_arm_width: $cheapest.stator_arm_width
        stator_arm_depth: $cheapest.stator_arm_depth
      vary:
        airgap_radius: {min: 3 m, max: 5.5 m, start: $cheapest.airgap_radius}
        core_length: {min: 1 m, max: 2.5 m, start: $cheapest.core_length}
        stator_slot_height: {min: 40 mm, max: 100 mm, start: $cheapest.stator_slot_height}
        pole_pitch: {min: 40 mm, max: 100 mm, start: $cheapest.pole_pitch}
        magnet_height: {min: 5 mm, max: 30 mm, start: $cheapest.magnet_height}
        stator_yoke_height: {min: 45 mm, max: 250 mm, start: $cheapest.stator_yoke_height}
        rotor_yoke_height: {min: 45 mm, max: 150 mm, start: $cheapest.rotor_yoke_height}
        stator_arm_wall: {min: 20 mm, max: 200 mm, start: $cheapest.stator_arm_wall}
      minimize: material_cost
      maximize: efficiency
      subject_to:
        efficiency: {min: 93 %}
        material_cost: {max: 400000 USD}
        margin_min_airgap_flux_density: &met {min: 0}
        margin_stator_tooth_flux_density: *met
        margin_max_phase_voltage: *met
        margin_current_loading: *met
        margin_min_aspect_ratio: *met
        margin_max_aspect_ratio: *met
        margin_min_slot_aspect_ratio: *met
        margin_max_slot_aspect_ratio: *met
        margin_stator_radial_deflection: *met
        margin_stator_twist: *met
        margin_stator_arm_slenderness: *met
        margin_rotor_radial_deflection: *met
      starts: 1
      points: 7

expect:
  front.material_cost[1]: {near: $cheapest.material_cost, within: 0.1 %}
  front.efficiency[7]: {min: 97 %}
