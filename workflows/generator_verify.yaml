format: 1
name: A 5 MW permanent-magnet generator, sized and then checked by finite elements
description: >
  Finds the cheapest direct-drive PMSG for a rating, solves the field of one of its poles at no load, and sets the flux
  densities and the voltage beside those that the sizing reckoned with.

params:
  machine: pmsg_arms
  power: 5 MW
  speed: 12.1 rpm
  steel: m19  # or `report`, the curve in the report's equations
  refinement: 1

stages:
  sized:
    use: generator.design
    with: {machine: $machine, rated_power: $power, rated_speed: $speed}

  section:
    use: generator.cross_section
    with: {design: $sized.design, steel: $steel}

  field:
    use: em.solve
    with: {geometry: $section.geometry, angle: $section.d_axis_angle, probes: $section.probes, refinement: $refinement}

  turned:  # to where the harmonics drop out of the flux linkage
    use: em.solve
    with: {geometry: $section.geometry, angle: $section.voltage_angle, refinement: 0.3}

  check:
    use: generator.field_check
    with:
      design: $sized.design
      flux_density_vector: $field.flux_density_vector
      flux_linkage: $turned.flux_linkage
      airgap_fundamental: $field.airgap_fundamental

expect:
  sized.feasible: {min: 1}
  check.phase_voltage: {near: $sized.phase_voltage, within: 10 %}
