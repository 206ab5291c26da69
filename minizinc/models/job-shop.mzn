% flags: -f -p 2 -r 7 -t 100000 --param mac.runs_per_reset=5
% Jobs that visit machines in their own orders. Only the search can bound the makespan from above.
include "disjunctive.mzn";

set of int: Job = 1..3;
set of int: Step = 1..3;
array [Job, Step] of int: machine = [| 1, 2, 3 | 2, 1, 3 | 3, 2, 1 |];
array [Job, Step] of int: duration = [| 3, 2, 2 | 2, 4, 1 | 4, 3, 2 |];

array [Job, Step] of var 0..sum(duration): start;
var int: makespan;

constraint forall (j in Job, s in 2..3) (start[j, s - 1] + duration[j, s - 1] <= start[j, s]);
constraint forall (j in Job) (start[j, 3] + duration[j, 3] <= makespan);
constraint forall (m in 1..3) (
  disjunctive([start[j, s] | j in Job, s in Step where machine[j, s] = m],
              [duration[j, s] | j in Job, s in Step where machine[j, s] = m])
);

solve minimize makespan;
output ["\(makespan)\n"];
