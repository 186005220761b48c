format: 1
name: A 5 MW electrically excited generator, sized and then checked by finite elements
description: >
  Finds the cheapest EESG for a rating, and solves the field of one salient pole, with the field current that was sized.

params:
  power: 5 MW

stages:
  eesg:
    use: generator_verify.yaml
    with: {machine: eesg, power: $power}

expect:
  eesg.check.pole_core_flux_density: {max: 2 T}
