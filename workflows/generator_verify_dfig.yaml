format: 1
name: A 5 MW doubly-fed generator, sized and then checked by finite elements
description: >
  Finds the cheapest DFIG for a rating, and solves the field of one pole, with the magnetising current in the rotor.

params:
  power: 5 MW

stages:
  dfig:
    use: generator_verify.yaml
    with: {machine: dfig, power: $power, speed: 1200 rpm, refinement: 0.3}

expect:
  dfig.check.rotor_tooth_flux_density: {max: 2 T}
