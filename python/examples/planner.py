"""A planner's day: plan, replan from yesterday's plan, compare good plans, and learn what to relax."""

from pycsp3 import *

import nogood

NURSES, DAYS = 6, 7
OFF, DAY, NIGHT = range(3)
# What each nurse thinks of each shift on each day.
DISLIKE = [[[0, (n + 2 * d) % 4, (3 * n + d) % 5] for d in range(DAYS)] for n in range(NURSES)]

# x[n][d] is the shift of nurse n on day d
x = VarArray(size=[NURSES, DAYS], dom=range(3))

satisfy(
    # daily cover
    [Count(x[:, d], value=s) == 2 for d in range(DAYS) for s in (DAY, NIGHT)],
    # at most 3 nights
    [Count(x[n], value=NIGHT) <= 3 for n in range(NURSES)],
    # no day shift after a night
    [(x[n][d] != NIGHT) | (x[n][d + 1] != DAY) for n in range(NURSES) for d in range(DAYS - 1)],
)
minimize(
    Sum((x[n][d] == s) * DISLIKE[n][d][s] for n in range(NURSES) for d in range(DAYS) for s in (DAY, NIGHT))
)


def show(progress: nogood.Progress) -> None:
    if progress.event == "solution":
        print(f"  {progress.seconds:.2f} s: cost {progress.cost}")


print("Plan, until it is within 5% of the best or stops improving:")
nogood.solve(gap="5%", stall=2, time_limit=30, callback=show)
print(f"  cost {nogood.result().cost}, bound {nogood.result().bound}")
yesterday = solution()

print("A nurse who was on duty calls in sick. Replan from yesterday's plan:")
sick = next(n for n in range(NURSES) if value(x[n][2]) != OFF)
satisfy(
    # sick leave
    x[sick][2] == OFF
)
nogood.solve(hint=yesterday, stall=1, time_limit=30, callback=show)

print("Three plans that differ, all within 20% of the best:")
nogood.solve(sols=3, diverse=True, gap="20%", stall=1, hint=solution(), time_limit=30)
for plan in range(n_solutions()):
    print(" ", " ".join("".join("-dN"[s] for s in values(x[n], sol=plan)) for n in range(NURSES)))

print("Two more ask for that day off:")
satisfy(
    # wishes
    [x[(sick + other) % NURSES][2] == OFF for other in (1, 2)]
)
assert nogood.solve() is UNSAT
print("  in conflict:", nogood.explain())
relaxation = nogood.relax(keep=["cover", "sick"])
print("  to drop:", relaxation, [constraint["description"] for constraint in relaxation.constraints])
