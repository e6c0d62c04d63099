"""Draw the results in one or more output folders of eym."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from eym.figures import evolution
from eym.files import load_run
from eym.plotting import plot


def main() -> None:
    parser = argparse.ArgumentParser(prog="eym-plot", description=__doc__)
    parser.add_argument(
        "folders", nargs="+", type=Path, metavar="FOLDER", help="as given to -eym_output; several are overlaid"
    )
    parser.add_argument(
        "-o", "--output", type=Path, help="picture to write, .png, .pdf or .svg (default: FOLDER/eym-plot.png)"
    )
    parser.add_argument(
        "--animate", type=Path, metavar="FILE", help="also animate an evolution: .gif, or .mp4 with ffmpeg"
    )
    parser.add_argument(
        "--x", metavar="COLUMN", help="of a sweep or a branch, to draw against (default: its parameter)"
    )
    parser.add_argument(
        "--y", nargs="+", metavar="COLUMN", help="of a sweep or a branch (default: mass); without --x they colour a map"
    )
    parser.add_argument(
        "--labels", nargs="+", metavar="LABEL", help="of overlaid runs, with commas or spaces between them"
    )
    for axis in "xy":
        parser.add_argument(
            f"--{axis}lim", nargs=2, type=float, metavar=("LOW", "HIGH"), help=f"limits of each {axis} axis"
        )
    arguments = parser.parse_args()
    labels = arguments.labels[0] if arguments.labels and len(arguments.labels) == 1 else arguments.labels
    y = arguments.y and " ".join(arguments.y).replace(",", " ").split()
    output = arguments.output or arguments.folders[0] / "eym-plot.png"
    try:
        if arguments.animate and len(arguments.folders) > 1:
            raise ValueError("--animate takes one folder")
        if arguments.animate and not (arguments.folders[0] / "snapshots.csv").exists():
            raise ValueError("only a run of -eym_method evolve can be animated")
        plot(
            *arguments.folders,
            output=output,
            x=arguments.x,
            y=y,
            labels=labels,
            xlim=arguments.xlim,
            ylim=arguments.ylim,
        )
        print(output)
        if arguments.animate:
            evolution.animate(load_run(arguments.folders[0]), arguments.animate)
            print(arguments.animate)
    except (OSError, ValueError, KeyError, IndexError) as error:
        sys.exit(f"eym-plot: cannot draw {', '.join(map(str, arguments.folders))}: {error}")


if __name__ == "__main__":
    main()
