"""A study whose lists multiply to millions of scenarios is refused before they are built."""

from benchmarks.measure import python, show

COUNT = 3000
REFUSED = """
import subprocess, sys
done = subprocess.run([sys.executable, "-m", "rtgis", "run", *sys.argv[1:]], capture_output=True, text=True)
assert done.returncode == 2 and "scenarios, and the limit is" in " ".join(done.stderr.split()), done.stderr
"""


def run(scratch):
    study = scratch / "study.toml"
    targets = [1e-6 * (number + 1) for number in range(COUNT)]
    tables = "".join(f'[[scenario]]\nname = "{number}"\nvs30 = 300\n' for number in range(COUNT))
    study.write_text(f'hazard = "demo-germany"\ntarget = {targets}\n{tables}', encoding="utf-8")
    cost = min(python("-c", REFUSED, study, "--out", scratch / "out") for _ in range(3))
    show(f"Refusing {COUNT:,} targets times {COUNT:,} scenarios", cost.wall, "s", maximum=2)
    show("  its processor time", cost.processor, "s")
    show("  its peak memory", cost.memory, "MB", maximum=400)
