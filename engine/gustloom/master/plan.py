"""The memory that the compiled loop works on."""

from __future__ import annotations

import enum
from collections.abc import Sequence

from gustloom.data.outline import Outline
from gustloom.master.acceleration import Accelerator
from gustloom.master.waveform import History, Smoothness
from gustloom.native.structs import Address, Addresses, Bytes, IntegerMatrix, Reals, Struct


class Link(Struct):
    """Carries one scalar to an input, or to a column of the results."""

    source: Address
    target: Address
    scale: float
    offset: float
    from_real: bool
    to_real: bool


class Feed(Struct):
    """A link that remembers, so that its input can follow a polynomial. Its values are in the target's unit."""

    link: Link
    curve: Address  # of the target's higher coefficients, if it has them
    rate: Address  # of the source's derivative, if that is known
    rate_scale: float
    order: int
    discrete: bool
    doubted: bool  # an FMU calls it discrete, but some call every port that
    growths: int
    last_change: float
    bonded: bool
    early: bool  # its target steps before its source does
    direct: bool  # an output of the target follows it with no delay
    sampled: bool  # its source can be asked for any time within the step
    source_every: int  # master steps between the source's values
    every: int  # master steps between the samples that are kept
    relative: float
    absolute: float
    past: History
    smoothness: Smoothness
    past_word: int
    peak: float
    noise: float
    # What the target gets over the step at hand:
    given: History
    degree: int
    word: int  # the value at the end
    end_rate: float
    shift: float
    first_third: float
    second_third: float


class Trouble(enum.IntEnum):
    NONE = 0
    STATUS = 1  # `detail` is what the model returned
    UNBOUNDED = 2  # `detail` indexes `watched`
    UNCONVERGED = 3  # `detail` indexes the unknowns of the group that the node is the first of
    NOISY = 4  # likewise


class Block(Struct):
    """Memory that a rollback puts back."""

    live: Address
    copy: Bytes


class Node(Struct):
    """A model, with the addresses of `Entries`."""

    context: Address
    start: Address
    begin: Address
    step: Address
    update: Address
    save: Address
    restore: Address
    next_jump: Address
    memory: Block
    links: Sequence[Link]
    feeds: Sequence[Feed]
    samples: Sequence[Feed]  # the `sampled` feeds that leave it
    watched: Addresses  # of its real outputs
    limits: Reals  # how large each may grow
    input_degree: int
    pieces: int  # how many steps it takes to follow a polynomial of a higher degree
    closes: bool  # only a step shows the effect of its inputs on its outputs
    every: int  # master steps for each of its own
    longest: float
    time: float
    saved_time: float
    ticks: int
    ending: int  # the status with which it ended the simulation
    trouble: Trouble
    detail: int
    trouble_time: float
    busy: bool  # one of its entries is running, so a crash is its fault
    called_at: float


class Group(Struct):
    """Models that feed each other, in the order of stepping."""

    nodes: Sequence[Node]
    unknowns: Sequence[Feed]  # those that are read before they are computed
    stale: Sequence[Node]  # to update after a step that was not iterated
    iterates: bool
    has_loop: bool  # an algebraic one
    loop_updates: bool  # and it can be solved by updates alone
    over_step: Accelerator
    at_instant: Accelerator
    memory: Sequence[Block]  # of the accelerators


class Share(Struct):
    """The models that one thread steps, and the locks that start it and tell that it is done."""

    nodes: Sequence[Node]
    go: Address
    done: Address


class PowerBond(Struct):
    effort: Feed
    flow: Feed
    watts: float
    created: float
    residual: float  # the sum of each step's share, without its sign
    transferred: float


class Clock(Struct):
    """The grid is (origin + count * stride) / divisor, so it does not drift, and three steps of 0.1 make 0.3."""

    origin: float
    stride: float
    divisor: float
    step: float
    stop: float
    last_count: int
    count: int
    time: float
    until: float  # a time off the grid that a step must end at


class Attempt(Struct):
    """The step at hand."""

    dt: float
    end: float
    on_grid: bool
    is_last: bool
    at_jump: bool
    before: float  # the end, or the last instant before a jump there
    after: float  # the end, or the time of that jump
    sliver: float  # the length of the step that shows an FMU its inputs after a jump
    degrees_only_fall: bool  # within this step's iteration
    iterations: int


class Control(Struct):
    """What sets the length of a step."""

    allowed: float
    first: float
    shortest: float
    longest: float
    can_cut: bool  # every model takes steps of any length
    adaptive: bool
    tolerance: float
    last_error: float
    by_energy: bool
    span: float
    starts_short: bool
    restarted: float  # when the histories were last emptied
    successes: int


class Tally(Struct):
    steps: int
    start_steps: int
    rejected: int
    iterations: int
    most_iterations: int
    shortest: float
    longest: float
    too_coarse: int  # adaptive steps that missed the tolerance and had to stand
    course: Outline  # each step's length and iterations
    timing_weight: int  # how many steps the present one stands for, if it is timed
    stride: int
    steps_to_timing: int
    timed_since: int
    ticks: int  # spent in the loop


class Plan(Struct):
    plain: bool  # held inputs, fixed steps and no rollback
    jacobi: bool
    begins_together: bool  # a group's FMUs leave initialisation with no exchange between, as under other masters
    flexible: bool  # each polynomial's degree follows how smooth its signal is
    careful: bool  # every model is saved before every step
    max_iterations: int
    nodes: Sequence[Node]  # in the order of stepping
    groups: Sequence[Group]
    stale: Sequence[Node]  # those of every group
    feeds: Sequence[Feed]
    jumpers: Sequence[Node]
    bonds: Sequence[PowerBond]
    scratch: History
    other_scratch: History
    shares: Sequence[Share]  # the first is the main thread's
    acquire: Address
    release: Address
    dismissed: bool
    clock: Clock
    attempt: Attempt
    control: Control
    tally: Tally
    columns: Sequence[Link]
    words: IntegerMatrix
    rows: int
    steps_per_row: int  # zero for a row at every step, on the grid or not
    steps_to_row: int
    halt: float  # the loop returns once it has reached this time
    pause: bool  # set from another thread, to have the loop return
    finished: bool
    failed: bool
