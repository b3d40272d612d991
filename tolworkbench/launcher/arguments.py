"""Defines the arguments of the command line.

The launcher checks them, so that a mistake is reported without the delay of starting FreeCAD.
"""

from __future__ import annotations

import argparse
import contextlib
import math
from collections.abc import Callable, Sequence
from typing import NoReturn

from ..limits import MOST_POSES, MOST_SAMPLES
from ..version import VERSION
from .inputs import expanded

_PASS_THROUGH_COMMANDS = ("test", "run")


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    """Return the parsed command line, or exit with a usage message.

    The arguments of `test` and `run` are not parsed, and are returned in `rest`.
    """
    parser = _parser()
    if arguments and arguments[0] in _PASS_THROUGH_COMMANDS:
        if arguments[0] == "run" and (len(arguments) < 2 or arguments[1].startswith("-")):
            parser.parse_args(arguments[:2])
        return argparse.Namespace(command=arguments[0], rest=list(arguments[1:]))
    # argparse would treat the value of `--limits -1:1` as an option.
    joined: list[str] = []
    for argument in arguments:
        if joined and joined[-1] in ("--limits", "--press"):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    options = parser.parse_args(joined)
    if options.command == "analyze":
        _check_analyze(options, parser.error)
    if (copy := getattr(options, "save", None)) and not copy.lower().endswith(".fcstd"):
        parser.error(f"the copy {copy} must have the ending .FCStd")
    return options


def _check_analyze(options: argparse.Namespace, refuse: Callable[[str], NoReturn]) -> None:
    """Call `refuse` if the options of `analyze` conflict, are incomplete or exceed a limit."""
    if len(options.limits) not in (0, min(1, len(options.measure)), len(options.measure)):
        refuse("give --limits with --measure: once for all of them, or once for each")
    if (options.save or options.export_tolerances) and len(expanded(options.files)) > 1:
        refuse("--save and --export-tolerances take one document at a time")
    if options.pages and not options.save:
        refuse("--pages go into the saved copy; give --save too")
    if (options.snap or options.to_drawings) and not options.allocate:
        refuse("--snap and --to-drawings go with --allocate; give that too")
    if options.to_drawings and not options.save:
        refuse("--to-drawings writes to the saved copy; give --save too")
    if options.cpk is not None and options.worst_case:
        refuse("--cpk and --worst-case are two ways to judge; give one")
    for flag, values in (("--sweep", options.sweep), ("--speed", options.speed)):
        drivers = [driver for driver, *_ in values]
        for driver in drivers:
            if drivers.count(driver) > 1:
                refuse(f"{flag} names {driver} twice; give it once for each driver")
    if math.prod(poses or 1 for *_, poses in options.sweep) > MOST_POSES:
        refuse(f"--sweep takes at most {MOST_POSES:,} poses in all; give fewer")
    if (options.samples or 0) > MOST_SAMPLES:
        refuse(f"--monte-carlo takes at most {MOST_SAMPLES:,} samples; give fewer")


def _limits(text: str) -> tuple[float | None, float | None]:
    try:
        lower, upper = (float(side) if side.strip() else None for side in text.split(":"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"write LO:HI, LO: or :HI, not '{text}'") from None
    if not all(side is None or math.isfinite(side) for side in (lower, upper)):
        raise argparse.ArgumentTypeError(f"leave a side of '{text}' empty if it has no limit")
    return lower, upper


def _correlation(text: str) -> tuple[list[str], float]:
    names, colon, number = text.rpartition(":")
    try:
        return (names if colon else text).split(","), float(number) if colon else 1.0
    except ValueError:
        raise argparse.ArgumentTypeError(f"write A,B or A,B:0.8, not '{text}'") from None


def _fit(text: str) -> tuple[str, str]:
    joint, _, fit = text.partition("=")
    if not (joint.strip() and fit.strip()):
        raise argparse.ArgumentTypeError(f"write JOINT=FIT, not '{text}'")
    return joint, fit


def _mate(text: str) -> tuple[str, str]:
    name, _, setting = text.partition("=")
    if not (name.strip() and setting.strip()):
        raise argparse.ArgumentTypeError(f"write NAME=SETTING, as in Hole1=random, not '{text}'")
    return name.strip(), setting


def _press(text: str) -> tuple[str | list[float], str | None]:
    point, _, force = text.rpartition(":")
    try:
        return [float(part) for part in force.split(",")] if "," in force else force, point or None
    except ValueError:
        raise argparse.ArgumentTypeError(f"write POINT:X,Y,Z or -z, not '{text}'") from None


def _sweep(text: str) -> tuple[str, float, float, int]:
    try:
        # The text is split from the right, because the driver may be `Cylindrical:angle`.
        driver, start, stop, poses = text.rsplit(":", 3)
        return driver, float(start), float(stop), _count(poses)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"write DRIVER:FROM:TO:POSES, such as Revolute:-30:30:13, not '{text}'"
        ) from None


def _speed(text: str) -> tuple[str, float]:
    try:
        driver, speed = text.rsplit("=", 1)
        return driver, float(speed)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"write DRIVER=VALUE, such as Revolute=90, not '{text}'"
        ) from None


def _process(text: str) -> tuple[str, str]:
    name, _, process = text.partition("=")
    if not (name.strip() and process.strip()):
        raise argparse.ArgumentTypeError(f"write NAME=PROCESS, as in Bearing=locked, not '{text}'")
    return name.strip(), process


def _count(text: str) -> int:
    """Return a whole number of 0 or more, which may also be written as `1e6`."""
    with contextlib.suppress(ValueError):
        if (number := float(text)) >= 0 and number.is_integer():
            return int(number)
    raise argparse.ArgumentTypeError(f"write a whole number, 0 or more, not '{text}'")


def _jobs(text: str) -> int:
    if not (text.isdecimal() and int(text)):
        raise argparse.ArgumentTypeError(f"write a whole number, 1 or more, not '{text}'")
    return int(text)


def _seconds(text: str) -> float:
    """Return a time limit in seconds, which is infinite if the text is 0."""
    with contextlib.suppress(ValueError):
        if (number := float(text)) >= 0:
            return number or math.inf
    raise argparse.ArgumentTypeError(f"write a number of seconds, or 0 for no limit, not '{text}'")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tolwb",
        description="Tolerance analysis for FreeCAD.",
        epilog="TOLWB_FREECAD chooses the FreeCAD: 1.0, 1.1, or the path of its freecadcmd.",
    )
    parser.add_argument("--version", action="version", version=f"tolworkbench {VERSION}")
    add = parser.add_subparsers(dest="command", required=True, metavar="COMMAND").add_parser

    demo = add("demo", help="analyse the excavator that ships with FreeCAD, or another example")
    exclusive = demo.add_mutually_exclusive_group()
    exclusive.add_argument("example", nargs="?", metavar="EXAMPLE", help="such as peaucellier")
    exclusive.add_argument(
        "--save", metavar="COPY.FCStd", default="excavator-study.FCStd", help="default: %(default)s"
    )

    analyze = add(
        "analyze",
        help="run the studies saved in documents, or one made from --measure",
        epilog="Exit status: 0 analysed; 1 a requirement is outside its limits; 2 not analysed.",
        allow_abbrev=False,
    )
    option = analyze.add_argument
    option(
        "files",
        nargs="+",
        metavar="FILE",
        help="a FreeCAD document, or a folder to search for them; none is ever written",
    )
    option("--jobs", type=_jobs, default=1, metavar="N", help="analyse N documents at a time")
    option(
        "--timeout",
        type=_seconds,
        default=3600,
        metavar="SECONDS",
        help="give a document up after this long; default %(default)s, and 0 for no limit",
    )
    option(
        "--measure",
        action="append",
        default=[],
        metavar="SPEC",
        help="Part.Vertex4:z, PartA.Face2,PartB.Face8, Sketch.Gap or a joint; "
        "speed: or ratio: may come first; for gears backlash:Wheel, flank:Wheel, "
        "transmission:Wheel, centre:Pinion,Wheel, offset:In,Out or angle:In,Out; repeatable",
    )
    for flag, metavar, help_text in (
        ("--hold", "JOINT", "a driver: a joint, a dimension of a sketch, or a shaft"),
        ("--contact", "A,B", "two elements that touch, as in Box.Face2,Disc.Face1"),
        ("--ground", "PART", "a part that stays put"),
    ):
        option(flag, action="append", default=[], metavar=metavar, help=f"{help_text}; repeatable")
    option(
        "--correlate",
        action="append",
        default=[],
        type=_correlation,
        metavar="NAMES[:COEFFICIENT]",
        help="contributors or specifications, with commas, that vary together; repeatable",
    )
    option(
        "--limits",
        action="append",
        default=[],
        type=_limits,
        metavar="LO:HI",
        help="in the requirement's unit; either side may be empty",
    )
    option("--general", metavar="CLASS", help="class of ISO 2768: f, m (default), c, v, or as mK")
    option("--tolerances", metavar="TABLE", help="a CSV or xlsx table, which comes before all else")
    option(
        "--export-tolerances", metavar="TABLE", help="write the tolerances in use as CSV or xlsx"
    )
    option("--layout", metavar="TABLE", help="a CSV or xlsx table of shafts, bearings and gears")
    option(
        "--locating",
        choices=("solids", "joints"),
        help="locate parts by the faces that touch, as a new study does, or by their joints",
    )
    option("--mates", action="store_true", help="also list the mates, in the text and the JSON")
    option(
        "--mate",
        action="append",
        default=[],
        type=_mate,
        metavar="NAME=SETTING",
        help="correct a mate: on or off; float, random, centred or 'seated -z'; a screw such as "
        "M5; repeatable",
    )
    option("--clearance", type=float, metavar="MM", help="diametral, for joints with no fit")
    option(
        "--fit",
        action="append",
        default=[],
        type=_fit,
        metavar="JOINT=FIT",
        help="of a joint or a mate, as in 'Revolute=8 H7/g6' or 'Slider=0.1 length=30'; repeatable",
    )
    option(
        "--press",
        action="append",
        default=[],
        type=_press,
        metavar="[POINT:]FORCE",
        help="press joints home: Arm.Vertex3:0,0,-100 in N, or -z for gravity; repeatable",
    )
    option("--centred", action="store_true", help="take every pin as centred in its hole")
    option(
        "--sweep",
        action="append",
        default=[],
        type=_sweep,
        metavar="DRIVER:FROM:TO:POSES",
        help="offsets from the saved pose, in mm or degrees; repeat it for a grid",
    )
    option(
        "--speed",
        action="append",
        default=[],
        type=_speed,
        metavar="DRIVER=VALUE",
        help="in mm or degrees a second, for requirements that are speeds; repeatable",
    )
    option(
        "--monte-carlo", dest="samples", type=_count, metavar="N", help="solve N samples exactly"
    )
    option("--seed", type=_count, metavar="N", help="the same seed gives the same samples")
    option("--cpk", type=float, metavar="TARGET", help="pass, and allocate, by this Cpk; default 1")
    option("--worst-case", action="store_true", help="pass, and allocate, by the worst case")
    option(
        "--allocate",
        choices=("least-cost", "proportional", "equal-grade"),
        metavar="METHOD",
        help="choose tolerances that meet the limits: least-cost, proportional or equal-grade",
    )
    option("--snap", choices=("grades", "round"), help="allocate only IT grades, or round figures")
    option(
        "--process",
        action="append",
        default=[],
        type=_process,
        metavar="NAME=PROCESS",
        help="for allocation, such as Bearing=locked or 'Sketch.Width=min=0.02'; repeatable",
    )
    option("--to-drawings", action="store_true", help="write those to the copy's TechDraw pages")
    option("--inflation", type=float, metavar="FACTOR", help="multiply each σ by this")
    option(
        "--group",
        action="append",
        default=[],
        choices=("part", "kind", "specification", "feature", "shaft"),
        help="also print the shares grouped thus; repeatable",
    )
    option("--forces", action="store_true", help="also print the free-body diagram")
    option("--json", metavar="FILE", help="write the results as JSON")
    option(
        "--report",
        action="append",
        default=[],
        metavar="FILE",
        help="write a report: .pdf, .html, .xlsx or .csv; repeatable",
    )
    option("--save", metavar="COPY.FCStd", help="save a copy with the study and its sheets")
    option("--pages", action="store_true", help="give that copy a TechDraw page a requirement")

    run = add("run", help="run a macro without a window")
    run.add_argument("script", metavar="SCRIPT [arguments]")
    add("test", help="run the tests; further arguments go to pytest")
    add("bench", help="run the benchmarks")
    gui = add("gui", help="start FreeCAD with the workbench")
    gui.add_argument("files", nargs="*", metavar="FILE")
    add("install", help="add the workbench to FreeCAD's Mod folder")
    return parser
