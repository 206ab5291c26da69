% The constraints that the solver takes whole. FlatZinc numbers every array from 1, so a predicate whose
% values are positions also takes the number of the first position.

predicate nogood_all_different(array [int] of var int: x, set of int: except);
predicate nogood_all_equal(array [int] of var int: x);

% The tuples are laid end to end.
predicate nogood_table(array [int] of var int: x, array [int] of int: tuples);
predicate nogood_table(array [int] of var bool: x, array [int] of bool: tuples);

% `next` has a row for each state, from 1, and a column for each letter. The state 0 rejects.
predicate nogood_regular(array [int] of var int: x, set of int: letters, array [int] of int: next,
                         int: first, set of int: finals);
predicate nogood_regular_nfa(array [int] of var int: x, set of int: letters, array [int] of set of int: next,
                             int: first, set of int: finals);

predicate nogood_cumulative(array [int] of var int: starts, array [int] of var int: lengths,
                            array [int] of var int: heights, var int: capacity);
predicate nogood_disjunctive(array [int] of var int: starts, array [int] of var int: lengths, bool: zero_ignored);
predicate nogood_diffn(array [int] of var int: x, array [int] of var int: y, array [int] of var int: dx,
                       array [int] of var int: dy, bool: zero_ignored);

% The nodes that are not their own successor form one cycle, of at least two.
predicate nogood_circuit(array [int] of var int: successors, int: start);
predicate nogood_inverse(array [int] of var int: f, int: f_start, array [int] of var int: g, int: g_start);

predicate nogood_cardinality(array [int] of var int: x, array [int] of int: values,
                             array [int] of var int: counts, bool: closed);
predicate nogood_cardinality_low_up(array [int] of var int: x, array [int] of int: values,
                                    array [int] of int: low, array [int] of int: up, bool: closed);
predicate nogood_count(array [int] of var int: x, var int: value, var int: n);
predicate nogood_among(array [int] of var int: x, set of int: values, var int: n);
predicate nogood_nvalue(array [int] of var int: x, var int: n);

% A bin that is not listed is unconstrained.
predicate nogood_bin_packing(array [int] of var int: bins, array [int] of int: sizes, int: capacity);
predicate nogood_bin_packing_capa(array [int] of var int: bins, array [int] of int: sizes,
                                  array [int] of int: capacities, int: start);
predicate nogood_bin_packing_load(array [int] of var int: bins, array [int] of int: sizes,
                                  array [int] of var int: loads, int: start);

predicate nogood_lex(array [int] of var int: x, array [int] of var int: y, bool: strict);
predicate nogood_lex(array [int] of var bool: x, array [int] of var bool: y, bool: strict);
predicate nogood_precedence(array [int] of var int: x, array [int] of int: values);

predicate nogood_element_2d(var int: row, var int: column, array [int] of var int: cells, int: row_start,
                            set of int: columns, var int: result);
predicate nogood_element_2d(var int: row, var int: column, array [int] of var bool: cells, int: row_start,
                            set of int: columns, var bool: result);

% The first index of an array, even of an empty one.
function int: nogood_start(set of int: indices) = if card(indices) = 0 then 1 else min(indices) endif;

% A count as a variable of its own. MiniZinc would rewrite a comparison with `count` into a call of the caller.
function var int: nogood_occurrences(array [int] of var int: x, var int: value) :: promise_total =
  let { var 0..length(x): n; constraint nogood_count(x, value, n) } in n;
