format: 1
name: A 5 MW squirrel-cage generator, sized and then checked by finite elements
description: >
  Finds the cheapest SCIG for a rating, and solves the field of one pole, with the magnetising current in the stator.

params:
  power: 5 MW

stages:
  scig:
    use: generator_verify.yaml
    with: {machine: scig, power: $power, speed: 1200 rpm, refinement: 0.3}

expect:
  scig.check.rotor_tooth_flux_density: {max: 2 T}
