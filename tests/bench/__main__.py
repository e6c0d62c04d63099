from __future__ import annotations

import argparse

from bench import parallel, serial
from doc_tables import fill

SECTIONS = {
    section.__name__: section
    for section in (
        serial.march,
        serial.grid_size,
        serial.newton,
        serial.fitted,
        serial.shoot,
        serial.evolution,
        parallel.two_ranks,
        parallel.solvers,
        parallel.messages,
        parallel.model,
    )
}

parser = argparse.ArgumentParser(prog="make bench ARGS=", description="docs/performance.md explains each section.")
parser.add_argument("sections", nargs="*", help=f"default: all of {', '.join(SECTIONS)}")
parser.add_argument("--record", action="store_true", help="also put the tables into docs/performance.md")
arguments = parser.parse_args()
if unknown := set(arguments.sections) - SECTIONS.keys():
    parser.error(f"no section {', '.join(unknown)}")

for name in arguments.sections or SECTIONS:
    text = SECTIONS[name]()
    print(f"\n## {name}\n\n{text}", flush=True)
    if arguments.record:
        fill(name, text)
