"""Systems in the System Structure and Parameterization standard, versions 1 and 2: reading and writing."""
