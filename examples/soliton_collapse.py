"""From the first soliton to its modes, its collapse and a figure: python soliton_collapse.py [PICTURE]."""

import sys

import eym

soliton = eym.run(solution="soliton", spectrum="even,ringdown")
print(f"The soliton has the mass {soliton.summary['mass']:.8f}, and is {soliton.summary['stability']['even']}.")
for mode in soliton.summary["spectrum"]["ringdown"]:
    print(f"  {mode['sector']:4} omega = {mode['re']:.6f} {mode['im']:+.6f} i")

# A small push along the growing mode makes it collapse; one of the other sign would make it disperse.
collapse = eym.run(solution="soliton", method="evolve", slicing="penetrating", perturbation=0.01)
print(f"Pushed, it has {collapse.status} to a black hole of mass {collapse.summary['final_mass']:.4f}.")

picture = sys.argv[1] if len(sys.argv) > 1 else "soliton_collapse.png"
collapse.plot(picture)
print(f"The picture is {picture}.")
