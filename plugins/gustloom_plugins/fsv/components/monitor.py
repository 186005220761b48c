"""What the user sees of FSV as a model."""

import numpy as np

import gustloom as gl
from gustloom_plugins.fsv import fourier, measures
from gustloom_plugins.fsv.measures import Profile


class Monitor(gl.Model):
    """Compares two inputs by standard FSV over a moving window."""

    window: float = gl.parameter(1.0, "s", above=0, help="How far back it looks.")
    samples: int = gl.parameter(128, min=measures.FEWEST, max=2**14, help="In the window, whatever the step is.")
    updates: int = gl.parameter(4, min=1, help="How often in a window the outputs are renewed.")
    profile: Profile = gl.parameter(Profile.PAPER, help="Which reading of the standard method to follow.")
    limit: float = gl.parameter(0.4, "1", min=0, help="A GDM above this is an alarm.")
    data: gl.Signal = gl.input(help="The signal to watch.")
    reference: gl.Signal = gl.input(like="data", help="What it should be like.")
    gdm: float = gl.output("1", discrete=True, help="The global difference measure; 0 until the window is full.")
    adm: float = gl.output("1", discrete=True)
    fdm: float = gl.output("1", discrete=True)
    rmse: float = gl.output(like="data", discrete=True)
    correlation: float = gl.output("1", discrete=True, help="It shows a wrong sign, to which FSV is blind.")
    ready: bool = gl.output(help="Whether the window has been full.")
    alarm: bool = gl.output(help="Whether gdm is above the limit.")
    origin: float = gl.state(0.0, "s", help="The time of the first sample.")
    taken: int = gl.state(0, help="How many samples there have been.")
    history: gl.Array = gl.state(like="data", shape=(2, "samples"), help="The last samples of each input, in a ring.")
    roots: gl.Array = gl.table()
    # Scratch: nothing in these outlasts one comparison.
    signals: gl.Array = gl.table(2)
    spectra: gl.Array = gl.table(2)
    bands: gl.Array = gl.table(2)
    points: gl.Array = gl.table(2)
    work: gl.Array = gl.table(2)

    def prepare(self) -> None:
        count = self.samples
        self.roots, self.work = fourier.roots_of_unity(count), np.zeros((2, 2 * count))
        self.signals, self.bands, self.points = (np.zeros((rows, count)) for rows in (2, 6, 3))
        self.spectra = np.zeros((3, 2 * (count // 2 + 1)))  # of each signal, and of one band

    @gl.kernel
    def start(self, time: float) -> None:
        self.origin, self.taken, self.ready, self.alarm = time, 0, False, False
        self.gdm = self.adm = self.fdm = self.rmse = self.correlation = 0.0
        self.history[:] = 0.0

    @gl.kernel
    def step(self, time: float, dt: float) -> None:
        interval, between_updates = self.window / self.samples, max(self.samples // self.updates, 1)
        due = int((time + dt - self.origin) / interval + 1e-6) + 1
        for sample in range(self.taken, due):
            slot, elapsed = sample % self.samples, self.origin + sample * interval - time
            self.history[0, slot], self.history[1, slot] = self.data.at(elapsed), self.reference.at(elapsed)
            self.taken += 1
            if self.taken >= self.samples and (self.taken - self.samples) % between_updates == 0:
                self.compare()

    def compare(self) -> None:
        signals, spectra = self.signals, self.spectra
        for row in range(2):
            for at in range(self.samples):
                signals[row, at] = self.history[row, (self.taken + at) % self.samples]
            fourier.forward(signals[row], spectra[row], self.work, self.roots)
        size = measures.size_of(signals[0], signals[1])
        break_at = measures.break_bin(spectra[0], spectra[1], size, self.profile)
        for row in range(6):
            measures.keep_band(spectra[row // 3], row % 3, break_at, spectra[2])
            fourier.inverse(spectra[2], self.bands[row], self.work, self.roots)
        measures.measure(self.bands, 0, size, self.profile, self.points)
        self.adm, self.fdm = measures.mean_of(self.points[0]), measures.mean_of(self.points[1])
        self.gdm = measures.mean_of(self.points[2])
        self.rmse, self.correlation, _ = measures.agreement(signals[0], signals[1])
        self.ready, self.alarm = True, not self.gdm <= self.limit
