from __future__ import annotations

import argparse

from bench import earlier, model, parallel, serial, static
from doc_tables import fill

SECTIONS = {
    section.__name__: section
    for section in (
        serial.march,
        serial.grid_size,
        serial.newton,
        serial.fitted,
        static.without_grid,
        serial.evolution,
        serial.penetrating,
        serial.evolved_theories,
        serial.extras,
        parallel.two_ranks,
        parallel.solvers,
        parallel.messages,
        model.model,
    )
}

parser = argparse.ArgumentParser(prog="make bench ARGS=", description="docs/performance.md explains each section.")
parser.add_argument("sections", nargs="*", help=f"default: all of {', '.join(SECTIONS)}")
parser.add_argument("--record", action="store_true", help="also put the tables into docs/performance.md")
parser.add_argument("--against", metavar="COMMIT", action="append", help="only compare with this earlier commit")
arguments = parser.parse_args()
if unknown := set(arguments.sections) - SECTIONS.keys():
    parser.error(f"no section {', '.join(unknown)}")

if arguments.against:
    print(earlier.earlier(arguments.against))
for name in arguments.sections or ([] if arguments.against else SECTIONS):
    text = SECTIONS[name]()
    print(f"\n## {name}\n\n{text}", flush=True)
    if arguments.record:
        fill(name, text)
