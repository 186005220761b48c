"""The commands `export` and `new`."""


def export() -> None:
    raise NotImplementedError


def new() -> None:
    raise NotImplementedError
