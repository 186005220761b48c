"""A short way to run drivetrain.gearbox."""

from simulating import model, simulate


class Run:
    """A gearbox's history. `run.name` is a column, or the columns of an array."""

    def __init__(self, stop=1, step=0.01, **values):
        self.table = simulate({"g": model("drivetrain.gearbox", **values)}, stop=stop, step=step).table()
        self.time = self.table["time"].to_numpy()

    def __getattr__(self, name):
        if f"g.{name}" in self.table.columns:
            return self.table[f"g.{name}"].to_numpy()
        return self.table.select([each for each in self.table.columns if each.startswith(f"g.{name}[")]).to_numpy().T
