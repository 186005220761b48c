"""What the user sees of FSV itself: a comparison, the distance between two, and the drift of many."""

import math
from collections.abc import Sequence

import numpy as np

import gustloom as gl
from gustloom_plugins.fsv import grading, methods, sampling
from gustloom_plugins.fsv.alignment import Align, earlier, lag_of
from gustloom_plugins.fsv.grading import Category
from gustloom_plugins.fsv.measures import FEWEST, Profile
from gustloom_plugins.fsv.methods import Method
from gustloom_plugins.fsv.standard import Agreement, agreement, scaled

_METHOD = "transient suits a pulse, and generalized a step or a pulse."
_PROFILE = "Which reading of the standard method to follow."
_MAX_LAG = "The largest lag that an alignment by correlation tries."


def _sign_misleads(gdm: float, found: Agreement) -> bool:
    """Whether FSV, which compares magnitudes, is kinder than the signs allow."""
    lowest = min(found.correlation, found.about_zero)
    return (gdm <= grading.LIMITS[2] and lowest < 0.5) or (gdm <= grading.LIMITS[4] and lowest < -0.5)


def _warn_of_sign(what: str, gdm: float, profile: Profile, found: Agreement) -> None:
    evidence = f"the correlation is {found.correlation:.2f}"
    if found.about_zero < found.correlation:
        evidence = f"the correlation about zero is {found.about_zero:.2f}"
    verdict = grading.category(gdm, profile).words
    gl.warn(f"FSV is blind to sign: it calls {what} {verdict}, yet {evidence}; check the sign and the alignment")


class Compare(gl.Task):
    """Grades how well two series agree, by Feature Selective Validation."""

    data: gl.Series = gl.parameter(help="The series to judge, such as a simulation.")
    reference: gl.Series = gl.parameter(like="data", help="What it should be like, such as a measurement.")
    method: Method = gl.parameter("standard", help=_METHOD)
    profile: Profile = gl.parameter(Profile.PAPER, help=_PROFILE)
    start: float = gl.parameter(-math.inf, "s", help="Leave out what lies before this time of the reference.")
    stop: float = gl.parameter(math.inf, "s", help="Leave out what lies after it.")
    align: Align = gl.parameter("none", help="How to find the lag. With triggers given, none means trigger.")
    shift: float = gl.parameter(0.0, "s", help="Move the data later by this, after any alignment.")
    max_lag: float = gl.parameter(math.inf, "s", above=0, help=_MAX_LAG)
    data_trigger: gl.Series | None = gl.parameter(None, help="A channel beside the data, to align on in its place.")
    reference_trigger: gl.Series | None = gl.parameter(None, like="data_trigger", help="The same beside the reference.")
    trigger_level: float | None = gl.parameter(None, like="data_trigger", help="Midway, unless it is given.")
    transient_start: float | None = gl.parameter(None, "s", help="In place of the boundary that the method finds.")
    transient_stop: float | None = gl.parameter(None, "s", help="In place of the boundary that the method finds.")
    points: int = gl.parameter(methods.WARPED_POINTS, min=100, max=10**7, help="Of the generalized method's axis (M).")

    gdm: float = gl.output("1", help="The global difference measure: 0 is perfect, and above 0.4 is less than Good.")
    adm: float = gl.output("1", help="The amplitude difference measure, of offsets and trends.")
    fdm: float = gl.output("1", help="The feature difference measure, of slopes and details.")
    category: Category = gl.output(help="Of gdm.")
    grade: int = gl.output(help="How many categories, from the best on, hold 85 % of the points' GDM.")
    spread: int = gl.output(help="How many categories round the fullest hold 85 % of it.")
    rmse: float = gl.output(like="data", help="The root of the mean square of the difference.")
    relative_rmse: float = gl.output("1", help="As a share of the reference's range, or of its size if it is constant.")
    correlation: float = gl.output("1", help="Pearson's coefficient.")
    sign_misleads: bool = gl.output(help="Whether FSV's blindness to sign flatters this pair.")
    lag: float = gl.output("s", help="How much later the data were than they are compared.")
    samples: int = gl.output(help="How many were compared.")
    boundaries: gl.Array = gl.output("s", help="Where the transient starts and ends, if the method has one.")
    region_gdm: gl.Array = gl.output("1", help="Of each region, under the transient method.")
    gdm_histogram: gl.Array = gl.output("1", shape=6, help="The share of each category, from Excellent to Very poor.")
    adm_histogram: gl.Array = gl.output("1", shape=6)
    fdm_histogram: gl.Array = gl.output("1", shape=6)
    compared_data: gl.Series = gl.output(like="data", help="Aligned, and on the common times.")
    compared_reference: gl.Series = gl.output(like="data")
    gdm_points: gl.Series = gl.output("1", help="GDM over time.")
    adm_points: gl.Series = gl.output("1")
    fdm_points: gl.Series = gl.output("1")
    gdm_density: gl.Series = gl.output("1", help="The probability density, over GDM.")
    adm_density: gl.Series = gl.output("1")
    fdm_density: gl.Series = gl.output("1")

    def check(self) -> None:
        if (self.data_trigger is None) != (self.reference_trigger is None):
            raise gl.InputError("only one of the series has a trigger", "give `data_trigger` and `reference_trigger`")
        if self.method == "standard" and (self.transient_start, self.transient_stop) != (None, None):
            raise gl.InputError("the standard method has no transient", "choose the method transient or generalized")
        if None not in (self.transient_start, self.transient_stop) and self.transient_start >= self.transient_stop:  # type: ignore[operator]
            raise gl.InputError("the transient is empty", "set `transient_stop` later than `transient_start`")
        if self.align == "none" and self.data_trigger is None:
            sampling.common_grid(self._named(-self.shift), self.start, self.stop, FEWEST)

    def _named(self, lag: float) -> dict[str, gl.Series]:
        return {"data": earlier(self.data, lag), "reference": self.reference}

    def _lag(self) -> float:
        if self.data_trigger is None or self.reference_trigger is None:
            return lag_of(self.data, self.reference, self.align, self.max_lag, self.trigger_level)
        how: Align = "trigger" if self.align == "none" else self.align
        return lag_of(self.data_trigger, self.reference_trigger, how, self.max_lag, self.trigger_level)

    def _given_boundaries(self, time: gl.Array) -> tuple[int | None, int | None]:
        """The samples nearest to them."""
        start, stop = (
            None if given is None else int(np.abs(time - given).argmin())
            for given in (self.transient_start, self.transient_stop)
        )
        return start, stop

    def run(self) -> None:
        self.lag = self._lag() - self.shift
        named = self._named(self.lag)
        time = sampling.common_grid(named, self.start, self.stop, FEWEST)
        data, reference = sampling.finite_values_on(time, named)
        self.compared_data, self.compared_reference = gl.Series(time, data), gl.Series(time, reference)
        signals, scale = scaled(data, reference)
        outcome = methods.judge(signals, self.method, self.profile, self._given_boundaries(time), self.points)
        self.samples, self.boundaries = len(time), time[np.minimum(outcome.boundaries or (), len(time) - 1).astype(int)]
        self._summarise(outcome, time)
        found, size = agreement(signals), np.ptp(signals[1]) or abs(signals[1, 0]) or np.abs(signals[0]).max() or 1.0
        self.rmse, self.relative_rmse, self.correlation = scale * found.rmse, found.rmse / size, found.correlation
        self.sign_misleads = _sign_misleads(self.gdm, found)
        if self.sign_misleads:
            _warn_of_sign("this pair", self.gdm, self.profile, found)

    def _summarise(self, outcome: methods.Outcome, time: gl.Array) -> None:
        self.adm, self.fdm, self.gdm = outcome.means()
        for row, name in enumerate(("adm", "fdm", "gdm")):
            parts = [(weight, part[row]) for weight, part in outcome.parts]
            setattr(self, f"{name}_points", gl.Series(time, outcome.points[row]))
            setattr(self, f"{name}_histogram", grading.histogram(parts, self.profile))
            setattr(self, f"{name}_density", grading.density(parts))
        if self.method == "transient":
            self.region_gdm = np.array([part[2].mean() for _, part in outcome.parts])
        self.category = grading.category(self.gdm, self.profile)
        self.grade = grading.grade(self.gdm_histogram, self.profile)
        self.spread = grading.spread(self.gdm_histogram, self.profile)


class Distance(gl.Task):
    """The Kolmogorov-Smirnov distance between the values of two series, such as two comparisons' `gdm_points`."""

    data: gl.Series = gl.parameter(help="One set of values; their times do not matter.")
    reference: gl.Series = gl.parameter(like="data", help="The other set.")
    distance: float = gl.output("1", help="The largest gap between the cumulative distributions (D), from 0 to 1.")
    location: float = gl.output(like="data", help="The value at which that gap lies.")
    data_distribution: gl.Series = gl.output("1", help="The share of the values that are at most each value.")
    reference_distribution: gl.Series = gl.output("1")

    def run(self) -> None:
        named = {"data": self.data, "reference": self.reference}
        first, second = (sampling.finite_values_on(each.time, {name: each})[0] for name, each in named.items())
        self.distance, self.location = grading.kolmogorov_smirnov(first, second)
        shares = np.linspace(0, 1, 1001)
        self.data_distribution = gl.Series(np.quantile(first, shares, method="inverted_cdf"), shares)
        self.reference_distribution = gl.Series(np.quantile(second, shares, method="inverted_cdf"), shares)


class Drift(gl.Task):
    """Condition monitoring: how GDM against a baseline drifts over many records."""

    baseline: gl.Series = gl.parameter(help="A record of the healthy state.")
    records: Sequence[gl.Series] = gl.parameter(like="baseline", help="In order; a file or a column may hold *.")
    method: Method = gl.parameter("standard", help=_METHOD)
    profile: Profile = gl.parameter(Profile.PAPER, help=_PROFILE)
    align: Align = gl.parameter("start", help="How each record is brought onto the baseline's time.")
    max_lag: float = gl.parameter(math.inf, "s", above=0, help=_MAX_LAG)
    start: float = gl.parameter(-math.inf, "s", help="Leave out what lies before this time of the baseline.")
    stop: float = gl.parameter(math.inf, "s", help="Leave out what lies after it.")
    limit: float = gl.parameter(grading.LIMITS[2], "1", min=0, help="A GDM above this is an alarm.")
    latest: float = gl.output("1", help="The last record's GDM.")
    worst: float = gl.output("1", help="The highest GDM.")
    slope: float = gl.output("1", help="GDM's growth from one record to the next, by least squares.")
    alarms: int = gl.output(help="How many records are above the limit.")
    first_alarm: int = gl.output(help="The number of the first of them, from 1; 0 if there is none.")
    gdm: gl.Array = gl.output("1", help="Of each record.")
    adm: gl.Array = gl.output("1")
    fdm: gl.Array = gl.output("1")
    correlation: gl.Array = gl.output("1")

    def check(self) -> None:
        if not self.records:
            raise gl.InputError("there are no records", "list them, or give {file: runs/*.csv, column: NAME}")

    def _compared(self, number: int, record: gl.Series) -> tuple[float, ...]:
        name = f"record {number}"
        try:
            lag = lag_of(record, self.baseline, self.align, self.max_lag)
            named = {name: earlier(record, lag), "the baseline": self.baseline}
            time = sampling.common_grid(named, self.start, self.stop, FEWEST)
            signals, _ = scaled(*sampling.finite_values_on(time, named))
            adm, fdm, gdm = methods.judge(signals, self.method, self.profile).means()
        except gl.InputError as error:
            raise gl.InputError(f"{name}: {error.problems[0].cause}", error.problems[0].fix) from None
        if _sign_misleads(gdm, found := agreement(signals)):
            _warn_of_sign(name, gdm, self.profile, found)
        return adm, fdm, gdm, found.correlation

    def run(self) -> None:
        rows = [self._compared(number, record) for number, record in enumerate(self.records, 1)]
        self.adm, self.fdm, self.gdm, self.correlation = np.array(rows).T
        self.latest, self.worst = self.gdm[-1], self.gdm.max()
        self.slope = np.polyfit(np.arange(len(rows)), self.gdm, 1)[0] if len(rows) > 1 else 0.0
        above = np.flatnonzero(self.gdm > self.limit)
        self.alarms, self.first_alarm = len(above), int(above[0]) + 1 if len(above) else 0
