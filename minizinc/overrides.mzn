% MiniZinc's globals in terms of nogood.mzn. MiniZinc wants each in a file of a set name, so
% `solve register-minizinc` cuts this text into files at the lines that start with three percent signs.
%
% No half-reified predicate is declared. With full reification each Boolean is a function of the model's
% variables, so that no solution is listed twice and local search can compute the Boolean.

%%% redefinitions.mzn
include "nosets.mzn";

%%% redefinitions-2.0.mzn
predicate bool_clause_reif(array [int] of var bool: as, array [int] of var bool: bs, var bool: b);
predicate array_int_maximum(var int: m, array [int] of var int: x);
predicate array_int_minimum(var int: m, array [int] of var int: x);
predicate array_float_maximum(var float: m, array [int] of var float: x);
predicate array_float_minimum(var float: m, array [int] of var float: x);

%%% redefinitions-2.5.2.mzn
predicate array_var_int_element2d_nonshifted(var int: i, var int: j, array [int, int] of var int: x, var int: c) =
  nogood_element_2d(i, j, array1d(x), min(index_set_1of2(x)), index_set_2of2(x), c);
predicate array_var_bool_element2d_nonshifted(var int: i, var int: j, array [int, int] of var bool: x, var bool: c) =
  nogood_element_2d(i, j, array1d(x), min(index_set_1of2(x)), index_set_2of2(x), c);
predicate array_var_float_element2d_nonshifted(var int: i, var int: j, array [int, int] of var float: x, var float: c) =
  abort("floating-point arithmetic is not supported");
predicate array_var_set_element2d_nonshifted(var int: i, var int: j, array [int, int] of var set of int: x,
                                             var set of int: c) =
  let { set of int: columns = index_set_2of2(x) } in
  array_var_set_element((i - min(index_set_1of2(x))) * card(columns) + j - min(columns) + 1, array1d(x), c);

%%% fzn_all_different_int.mzn
predicate fzn_all_different_int(array [int] of var int: x) = nogood_all_different(x, {});

%%% fzn_alldifferent_except.mzn
predicate fzn_alldifferent_except(array [int] of var int: x, set of int: S) = nogood_all_different(x, S);

%%% fzn_all_equal_int.mzn
predicate fzn_all_equal_int(array [int] of var int: x) = nogood_all_equal(x);

%%% fzn_table_int.mzn
predicate fzn_table_int(array [int] of var int: x, array [int, int] of int: t) =
  if length(x) = 0 then true else nogood_table(x, array1d(t)) endif;

%%% fzn_table_bool.mzn
predicate fzn_table_bool(array [int] of var bool: x, array [int, int] of bool: t) =
  if length(x) = 0 then true else nogood_table(x, array1d(t)) endif;

%%% fzn_regular.mzn
predicate fzn_regular(array [int] of var int: x, int: Q, int: S, array [int, int] of int: d, int: q0, set of int: F) =
  nogood_regular(x, 1..S, array1d(d), q0, F);

%%% fzn_regular_set.mzn
predicate fzn_regular_set(array [int] of var int: x, int: Q, set of int: S, array [int, int] of int: d, int: q0,
                          set of int: F) =
  nogood_regular(x, S, array1d(d), q0, F);

%%% fzn_regular_nfa.mzn
predicate fzn_regular_nfa(array [int] of var int: x, int: Q, int: S, array [int, int] of set of int: d, int: q0,
                          set of int: F) =
  nogood_regular_nfa(x, 1..S, array1d(d), q0, F);

%%% fzn_cumulative.mzn
predicate fzn_cumulative(array [int] of var int: s, array [int] of var int: d, array [int] of var int: r, var int: b) =
  nogood_cumulative(s, d, r, b);

%%% fzn_disjunctive.mzn
predicate fzn_disjunctive(array [int] of var int: s, array [int] of var int: d) =
  forall (duration in d) (duration >= 0) /\ nogood_disjunctive(s, d, true);

%%% fzn_disjunctive_strict.mzn
predicate fzn_disjunctive_strict(array [int] of var int: s, array [int] of var int: d) =
  forall (duration in d) (duration >= 0) /\ nogood_disjunctive(s, d, false);

%%% fzn_diffn.mzn
predicate fzn_diffn(array [int] of var int: x, array [int] of var int: y, array [int] of var int: dx,
                    array [int] of var int: dy) =
  nogood_diffn(x, y, dx, dy, false);

%%% fzn_diffn_nonstrict.mzn
predicate fzn_diffn_nonstrict(array [int] of var int: x, array [int] of var int: y, array [int] of var int: dx,
                              array [int] of var int: dy) =
  nogood_diffn(x, y, dx, dy, true);

%%% fzn_circuit.mzn
predicate fzn_circuit(array [int] of var int: x) =
  if length(x) = 0 then true else
    forall (i in index_set(x)) (x[i] != i) /\ nogood_circuit(x, min(index_set(x)))
  endif;

%%% fzn_subcircuit.mzn
% A subcircuit may be empty. Two more nodes, which no other leads to, make the cycle then.
predicate fzn_subcircuit(array [int] of var int: x) =
  if length(x) = 0 then true else
    let { int: last = max(index_set(x)); array [1..2] of var last + 1..last + 2: spare } in
    forall (successor in x) (successor in index_set(x)) /\ nogood_circuit(array1d(x) ++ spare, min(index_set(x)))
  endif;

%%% fzn_inverse.mzn
predicate fzn_inverse(array [int] of var int: f, array [int] of var int: g) =
  if length(f) != length(g) then false else
    nogood_inverse(f, nogood_start(index_set(f)), g, nogood_start(index_set(g)))
  endif;

%%% fzn_global_cardinality.mzn
predicate fzn_global_cardinality(array [int] of var int: x, array [int] of int: cover,
                                 array [int] of var int: counts) =
  nogood_cardinality(x, cover, counts, false);

%%% fzn_global_cardinality_closed.mzn
predicate fzn_global_cardinality_closed(array [int] of var int: x, array [int] of int: cover,
                                        array [int] of var int: counts) =
  nogood_cardinality(x, cover, counts, true);

%%% fzn_global_cardinality_low_up.mzn
predicate fzn_global_cardinality_low_up(array [int] of var int: x, array [int] of int: cover,
                                        array [int] of int: low, array [int] of int: up) =
  nogood_cardinality_low_up(x, cover, low, up, false);

%%% fzn_global_cardinality_low_up_closed.mzn
predicate fzn_global_cardinality_low_up_closed(array [int] of var int: x, array [int] of int: cover,
                                               array [int] of int: low, array [int] of int: up) =
  nogood_cardinality_low_up(x, cover, low, up, true);

%%% fzn_count_eq.mzn
predicate fzn_count_eq(array [int] of var int: x, var int: y, var int: c) = nogood_count(x, y, c);

%%% fzn_count_neq.mzn
predicate fzn_count_neq(array [int] of var int: x, var int: y, var int: c) = c != nogood_occurrences(x, y);

%%% fzn_count_leq.mzn
predicate fzn_count_leq(array [int] of var int: x, var int: y, var int: c) = c <= nogood_occurrences(x, y);

%%% fzn_count_lt.mzn
predicate fzn_count_lt(array [int] of var int: x, var int: y, var int: c) = c < nogood_occurrences(x, y);

%%% fzn_count_geq.mzn
predicate fzn_count_geq(array [int] of var int: x, var int: y, var int: c) = c >= nogood_occurrences(x, y);

%%% fzn_count_gt.mzn
predicate fzn_count_gt(array [int] of var int: x, var int: y, var int: c) = c > nogood_occurrences(x, y);

%%% fzn_among.mzn
predicate fzn_among(var int: n, array [int] of var int: x, set of int: v) = nogood_among(x, v, n);

%%% fzn_nvalue.mzn
predicate fzn_nvalue(var int: n, array [int] of var int: x) = nogood_nvalue(x, n);

%%% fzn_bin_packing.mzn
predicate fzn_bin_packing(int: c, array [int] of var int: bin, array [int] of int: w) =
  nogood_bin_packing(bin, w, c);

%%% fzn_bin_packing_capa.mzn
predicate fzn_bin_packing_capa(array [int] of int: c, array [int] of var int: bin, array [int] of int: w) =
  forall (b in bin) (b in index_set(c)) /\ nogood_bin_packing_capa(bin, w, c, nogood_start(index_set(c)));

%%% fzn_bin_packing_load.mzn
predicate fzn_bin_packing_load(array [int] of var int: load, array [int] of var int: bin, array [int] of int: w) =
  forall (b in bin) (b in index_set(load)) /\ forall (l in load) (l in 0..sum(w)) /\
  nogood_bin_packing_load(bin, w, load, nogood_start(index_set(load)));

%%% fzn_lex_less_int.mzn
predicate fzn_lex_less_int(array [int] of var int: x, array [int] of var int: y) = nogood_lex(x, y, true);

%%% fzn_lex_lesseq_int.mzn
predicate fzn_lex_lesseq_int(array [int] of var int: x, array [int] of var int: y) = nogood_lex(x, y, false);

%%% fzn_lex_less_bool.mzn
predicate fzn_lex_less_bool(array [int] of var bool: x, array [int] of var bool: y) = nogood_lex(x, y, true);

%%% fzn_lex_lesseq_bool.mzn
predicate fzn_lex_lesseq_bool(array [int] of var bool: x, array [int] of var bool: y) = nogood_lex(x, y, false);

%%% fzn_value_precede_int.mzn
predicate fzn_value_precede_int(int: s, int: t, array [int] of var int: x) = nogood_precedence(x, [s, t]);

%%% fzn_value_precede_chain_int.mzn
predicate fzn_value_precede_chain_int(array [int] of int: c, array [int] of var int: x) = nogood_precedence(x, c);

%%% fzn_seq_precede_chain_int.mzn
% No item can be greater than the length of the list.
predicate fzn_seq_precede_chain_int(array [int] of var int: x) =
  if length(x) = 0 then true else
    let { int: last = if forall (item in x) (has_bounds(item)) then min(length(x), ub_array(x)) else length(x) endif } in
    forall (item in x) (item <= last) /\ nogood_precedence(x, [value | value in 1..last])
  endif;
