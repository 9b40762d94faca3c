"""The rows. Each compares the library with something else; of several pairs the worst counts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from targets import native
from targets.case import Case, State, power_of_two

LARGE = 2**25  # as many values as 4096 by 4096 cells
MEDIUM = 2**23  # also far larger than a cache, and four times as quick to measure
SMALL = 2**12
PAPER = State(50, profile="smooth")

# What the table calls each of the other contenders.
NAMES = {
    "memory": "the limit of memory",
    "eigen": "Eigen's sparse matrices",
    "scipy": "SciPy's sparse matrices",
    "loops": "plain loops",
    "single_loop": "a plain loop on the same array",
    "halide": "Halide",
    "halide_2d": "Halide",
    "devito": "Devito",
    "devito_2d": "Devito",
    "pystencils": "pystencils",
    "0.1.0": "0.1.0",
    "0.2.0": "0.2.0",
}
RIVALS = ("loops", "halide", "devito", "pystencils")
RIVALS_2D = ("loops", "halide_2d", "devito_2d")
SCHEMES = ("central", "upwind")

# The same code, built twice, differs by about so much.
NOISE = 0.05


@dataclass(frozen=True)
class Pair:
    """All pairs with the same `ours` are timed together. Times are per cell and step."""

    ours: Case
    other: Case
    label: str


@dataclass(frozen=True)
class Row:
    name: str
    text: str
    pairs: Sequence[Pair]
    speed: float | None = None
    """The target for the speed of `ours` over that of `other`."""
    time: float | None = None
    """Or the target for its time."""


@dataclass(frozen=True)
class MemoryRow:
    name: str
    text: str
    cases: Sequence[Case]
    states: float
    """The target for the memory that a case takes beside its state."""


def usual(job: str, cells: int = LARGE) -> Case:
    return Case(job, State(cells), native.default_threads(), native.default_isa())


def alone(job: str, cells: int) -> Case:
    return replace(usual(job, cells), threads=1)


def against(ours: Case, *contenders: str) -> list[Pair]:
    return [Pair(ours, replace(ours, contender=name), NAMES[name]) for name in contenders]


def _versus(ours: Case, other: Case, note: str = "") -> Pair:
    return Pair(ours, other, f"{ours.job}, {note or power_of_two(ours.state.cells)}")


def _each(cases: Sequence[Case], contender: str) -> list[Pair]:
    return [_versus(ours, replace(ours, contender=contender)) for ours in cases]


def figures() -> Iterator[Row]:
    """What a user would decide by: the table of docs/performance.md."""
    ours, text = usual("apply/minus"), "Apply a derivative"
    yield Row("apply-memory", text, against(ours, "memory"), time=1.15)
    yield Row("apply-rivals", text, against(ours, *RIVALS), speed=1)
    yield Row("apply-eigen", text, against(ours, "eigen"))
    text = "Apply a derivative on 4,096 cells"
    yield Row("apply-cache", text, against(alone(ours.job, SMALL), "loops"))
    text = "Apply a derivative on 61 cells"
    yield Row("apply-tiny", text, against(alone(ours.job, 61), "single_loop"), time=1.25)

    ours, text = usual("energy/upwind"), "Sum the energy"
    yield Row("energy-memory", text, against(ours, "memory"), time=1.15)
    yield Row("energy-rivals", text, against(ours, *RIVALS), speed=1)
    text = "Sum the energy on 4,096 cells"
    yield Row("energy-cache", text, against(alone(ours.job, SMALL), "single_loop"), time=1)

    ours, text = usual("step/upwind"), "Take one plain step"
    yield Row("step-memory", text, against(ours, "memory"), time=2)
    yield Row("step-rivals", text, against(ours, *RIVALS))
    ours, text = usual("steps/upwind"), "Take 64 plain steps"
    yield Row("steps-rivals", text, against(ours, *RIVALS), speed=1.25)
    ours, text = usual("steps/central"), "Take 64 plain steps of the central scheme"
    yield Row("steps-central-rivals", text, against(ours, *RIVALS), speed=1)

    ours, text = usual("relaxed_steps/upwind"), "Take 16 relaxed steps"
    yield Row("relaxed-rivals", text, against(ours, *RIVALS), speed=2)
    yield Row("relaxed-eigen", text, against(ours, "eigen"), speed=25)
    ours, text = replace(ours, state=PAPER, threads=1), f"{text} on the paper's 50 cells"
    yield Row("relaxed-paper", text, against(ours, "eigen"), speed=3)
    ours, text = usual("relaxed_steps/central"), "Take 16 relaxed steps of the central scheme"
    yield Row("relaxed-central-rivals", text, against(ours, *RIVALS), speed=2)

    ours, text = usual("burgers/step"), "Take a step of Burgers' equation"
    yield Row("burgers", text, against(ours, "loops"))
    ours = usual("burgers/limited_step", 2**24)
    yield Row("burgers-limited", f"{text} with the limiter", against(ours, "loops"), speed=3)
    ours, text = usual("transport/step_upwind", 2**24), "Take a step on uneven cells"
    yield Row("transport", f"{text} at a varying speed", against(ours, "loops"), speed=2.5)

    ours, text = usual("plane/slopes_upwind"), "Find the right-hand side in two dimensions"
    yield Row("plane-memory", text, against(ours, "memory"), time=1.3)
    ours, text = usual("plane/step_upwind"), "Take a step in two dimensions"
    yield Row("plane-rivals", text, against(ours, *RIVALS_2D), speed=1.3)

    for job, text, cells in (
        ("euler", "Euler's equations on 2,048 by 2,048 cells", MEDIUM),
        ("acoustics", "acoustics on 2,048 by 2,048 cells", MEDIUM),
        ("euler_1d", "Euler's equations on 4 million cells in a line", 2**22),
    ):
        pairs = against(usual(f"balance/{job}", cells), "loops")
        yield Row(f"balance-{job}", f"Take a step of {text}", pairs, speed=2.5)
        pairs = against(usual(f"balance/{job}_limited", cells), "loops")
        yield Row(f"balance-{job}-limited", "The same with the limiter", pairs, speed=1.5)

    ours, text = alone("system/step", 2**10), "Form the stages of a `System` on 1,024 cells"
    yield Row("system", text, against(ours, "single_loop"), time=1.2)
    ours, text = usual("python/matrix_product", 2000 * 1000), "`D @ U` from Python, 2,000 by 2,000"
    yield Row("python", text, against(ours, "scipy"), time=0.7)


def _release_guards() -> Iterator[Row]:
    steps = [usual(f"steps/{s}", 2**k) for s in SCHEMES for k in (12, 16, 20, 25)]
    yield Row("release-steps", "64 plain steps over 0.1.0", _each(steps, "0.1.0"), speed=1)
    relaxed = [usual(f"relaxed_steps/{s}", 2**k) for s in SCHEMES for k in (16, 25)]
    yield Row("release-relaxed", "Relaxed steps over 0.2.0", _each(relaxed, "0.2.0"), speed=1.15)
    on_lines = [
        *("apply/central", "apply/minus", "stage/upwind", "energy/diagonal", "energy/upwind"),
        *(f"{steps}/{s}" for steps in ("step", "steps", "relaxed_steps") for s in SCHEMES),
        *("steps/stencil", "relaxed_steps/upwind_radau", "open_steps/upwind"),
        *(f"burgers/{call}" for call in ("slopes", "step", "relaxed_step", "limited_step")),
        *("transport/slopes_upwind", "transport/step_upwind"),
    ]
    on_planes = [
        *("apply/slow_axis", "apply/fast_axis", "plane/step_central", "plane/step_classic"),
        *(f"plane/{call}_upwind" for call in ("slopes", "energy", "step", "relaxed_step")),
    ]
    cases = [replace(alone(job, 50), state=PAPER) for job in on_lines]
    cases += [
        case for job in on_lines + on_planes for case in (alone(job, SMALL), usual(job, 2**22))
    ]
    yield Row("release-all", "Every job over 0.2.0", _each(cases, "0.2.0"), speed=1 - NOISE)


def _call_guards() -> Iterator[Row]:
    """The neighbours of some figures: another operator or another size."""
    ours, text = usual("energy/diagonal"), "The central scheme's energy over"
    yield Row("energy-central-rivals", f"{text} the best rival", against(ours, *RIVALS), speed=1)
    pairs = against(alone(ours.job, SMALL), "single_loop")
    yield Row("energy-central-cache", f"{text} a plain loop, 2^12 cells", pairs, time=1)
    pairs = against(alone("apply/central", 61), "single_loop")
    yield Row("apply-central-tiny", "Central apply over a plain loop, 61 cells", pairs, time=1.25)
    pairs = _each([alone("system/step", 2**k) for k in (8, 12)], "single_loop")
    yield Row("system-sizes", "A `System` over a plain loop, in L1 and L2", pairs, time=1.2)


def _grid_guards() -> Iterator[Row]:
    jobs = ("apply/minus", "energy/upwind", "step/upwind", "relaxed_steps/upwind")
    shapes = [
        _versus(replace(usual(job), state=state), usual(job, cells), f"{name}, {cells} cells")
        for job in jobs
        for cells in (SMALL, 2**22)
        for name, state in (("odd", State(cells + 3)), ("unaligned", State(cells, offset=1)))
    ]
    yield Row("shapes", "Odd and unaligned grids over round ones", shapes, time=1.15)
    planes = [
        _versus(usual(job, 2 * side**2), usual(job), f"{side} by {side}")
        for job in ("plane/step_central", "plane/step_upwind")
        for side in (128, 256, 512)
    ]
    yield Row("plane-sizes", "A step on small planes over one on 4096 by 4096", planes, time=1.2)
    two = [replace(usual(job, 2**k), threads=2) for job in jobs for k in range(11, 19)]
    pairs = [_versus(ours, replace(ours, threads=1)) for ours in two]
    yield Row("threads", "Two threads over one", pairs, time=1.1)
    busy = replace(usual("run/beside_a_busy_process", 10_000), threads=2)
    pairs = [_versus(busy, replace(busy, threads=1))]
    yield Row("busy", "Two threads over one, beside a busy process", pairs, time=1.3)

    def on(job: str, precision: str = "double", profile: str = "rough") -> Case:
        return replace(usual(job), state=State(MEDIUM, precision, profile))

    pairs = [_versus(on(job, profile="pulse"), on(job, profile="smooth")) for job in jobs]
    yield Row("subnormal", "A pulse with subnormal tails over a smooth state", pairs, time=1.5)
    pairs = [_versus(on(job, "float"), on(job)) for job in jobs]
    yield Row("float", "Float over double", pairs, speed=1.7)


def _balance_guards() -> Iterator[Row]:
    jobs = ("euler", "euler_limited")
    own = [
        _versus(usual(f"balance/own_{job}", 2**19), usual(f"balance/{job}", 2**19)) for job in jobs
    ]
    yield Row("balance-own", "Euler in a user's program over the built-in one", own, time=1.3)
    sides = (128, 256, 512, 2048)
    sizes = [
        _versus(
            usual("balance/euler", 2 * side**2),
            usual("balance/euler", 2 * other**2),
            f"{side} over {other} a side",
        )
        for side in sides
        for other in sides
        if other != side
    ]
    yield Row("balance-sizes", "Euler on one size of box over another", sizes, time=1.3)


def _option_guards() -> Iterator[Row]:
    """What an option costs, over the job without it."""
    for name, text, job, plain, cells, time in (
        ("stencil", "A user's stencil", "steps/stencil", "steps/central", 2**16, 2),
        ("mass", "Another mass", "relaxed_steps/upwind_radau", "relaxed_steps/upwind", 2**16, 2),
        ("open-ends", "Open ends", "open_steps/upwind", "steps/upwind", MEDIUM, 1.2),
        ("burgers-relaxed", "Relaxation", "burgers/relaxed_step", "burgers/step", 2**16, 3),
        (
            "plane-relaxed",
            "Relaxation",
            "plane/relaxed_step_upwind",
            "plane/step_upwind",
            LARGE,
            2.5,
        ),
        ("formula", "A cubic formula for the flux", "run/formula", "run/burgers", 2**16, 4),
    ):
        pairs = [_versus(usual(job, cells), usual(plain, cells))]
        yield Row(name, f"{text}, over `{plain}`", pairs, time=time)
    easy = usual("run/project_one_wave", 256**2)
    hard = [replace(easy, job=f"run/project_{job}") for job in ("ten_waves", "32_waves", "31_rows")]
    pairs = [Pair(ours, easy, ours.job) for ours in hard]
    yield Row("projection", "Projection in two dimensions over its easy case", pairs, time=10)


def guards() -> Iterator[Row | MemoryRow]:
    """Against cliffs, and against falling behind a release."""
    yield from (*_release_guards(), *_call_guards(), *_grid_guards(), *_option_guards())
    yield from _balance_guards()
    jobs = ("steps/upwind", "relaxed_steps/upwind", "burgers/limited_step", "plane/step_upwind")
    yield MemoryRow("footprint", "Memory beside the state", list(map(usual, jobs)), states=0.05)
