#!/usr/bin/env python3
"""Draw the results in one or more output folders of eym."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from matplotlib.figure import Figure

from eym.figures import evolution, static, sweep
from eym.files import load, load_sweep


def picture(folders: list[Path]) -> Figure:
    if any((folder / "sweep.csv").exists() for folder in folders):
        if len(folders) > 1:
            raise ValueError("a sweep is drawn alone; its cases' folders can be overlaid")
        return sweep.overview(load_sweep(folders[0]))
    runs = [load(folder) for folder in folders]
    return evolution.overview(runs[0]) if len(runs) == 1 and "snapshots" in runs[0].tables else static.overview(runs)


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
    arguments = parser.parse_args()
    output = arguments.output or arguments.folders[0] / "eym-plot.png"
    try:
        if arguments.animate and not (arguments.folders[0] / "snapshots.csv").exists():
            raise ValueError("only a run of -eym_method evolve can be animated")
        picture(arguments.folders).savefig(output)
        print(output)
        if arguments.animate:
            evolution.animate(load(arguments.folders[0]), arguments.animate)
            print(arguments.animate)
    except (OSError, ValueError, KeyError, IndexError) as error:
        sys.exit(f"eym-plot: cannot draw {', '.join(map(str, arguments.folders))}: {error}")


if __name__ == "__main__":
    main()
