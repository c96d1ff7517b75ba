"""One made-up motion in three directions, and the layouts that several tests write it in."""

import numpy as np

DT, COUNT = 0.01, 203
TIME = DT * np.arange(COUNT)
GAL = np.round(1500 * np.sin(9 * TIME) * np.sin(np.pi * TIME / TIME[-1]) + 40 * np.sin(31 * TIME), 2)
OTHER, UP = np.round(0.7 * GAL[::-1], 2), np.round(0.3 * np.abs(GAL), 2)


def block(values, form, per_line):
    lines = (values[i : i + per_line] for i in range(0, len(values), per_line))
    return "".join("".join(form % value for value in line) + "\n" for line in lines)


def columns(*series, gap="\t"):
    return "".join(gap.join(f"{value:.8g}" for value in row) + "\n" for row in zip(*series, strict=True))


def cosmos(values, direction, unit="cm/sec2(04)", kind="acceleration"):
    reals = np.full(100, -999.0)
    reals[33], reals[61] = DT / 2, 1000 * DT  # Resampled since it was recorded.
    return (
        f"Corrected {kind}  (Format v01.20 with 13 text lines)\nSta Chan  1: {direction} (Rcrdr Chan  1)\n"
        f" 100 Integer-header values follow on  10 lines, Format= (10I8)\n{block([-999] * 100, '%8d', 10)}"
        f" 100 Real-header values follow on  17 lines, Format= (6F13.6)\n{block(reals, '%13.6f', 6)}"
        '   1 Comment line(s) follow, each starting with a "|":\n| Invented\n'
        f"   {COUNT} {kind} pts, approx   2 secs, units={unit},Format=(10F7.1)\n{block(values, '%7.1f', 10)}"
        "End-of-data for Chan  1\n"
    )


def volume_2(values, direction, sizes="AT  .010 SEC.  (UNITS: CM/SEC/SEC)", form="%10.3f"):
    return (
        f"CORRECTED ACCELEROGRAM   00000-S0000     CHAN  1: {direction}   FROM\n    1    1    3\n"
        f"  {COUNT} POINTS OF ACCEL DATA EQUALLY SPACED {sizes}\n{block(values, form, 8)}"
        f"  {COUNT} POINTS OF VELOC DATA EQUALLY SPACED AT  .010 SEC.  (UNITS: CM/SEC)\n{block(values / 9, form, 8)}"
        "/&  ----------  END OF DATA FOR CHANNEL  1  ----------\n"
    )


def smc(values, from_upright=90, title="2 CORRECTED ACCELEROGRAM"):
    integers, reals = np.full(48, -32768), np.full(50, 1.7e38)
    integers[[12, 15, 16]], reals[1] = (from_upright, 2, COUNT), 1 / DT
    head = title + "\n*" * 10 + "\n" + block(integers, "%10d", 8) + block(reals, "%15.7E", 5)
    return head + "| Invented\n| 2 lines\n" + block(values, "%10.3f", 8)
