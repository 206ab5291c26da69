//! IPASIR (Balyo, Biere, Iser and Sinz, 2016), the C interface to incremental SAT solvers.
//!
//! # Safety
//! As `ipasir.h` demands, a function is given only a pointer from `ipasir_init` that has not been
//! released, and no two calls use it at once. So it may be a `&mut`. A callback gets only its own data.
#![allow(unsafe_code)]

use std::ffi::{c_char, c_int, c_void};

use super::{Answer, Lit, Solver};

/// The ticks after which the learnt clauses are handed over.
const SLICE: u64 = 200_000;

type Terminate = extern "C" fn(*mut c_void) -> c_int;
type Learn = extern "C" fn(*mut c_void, *mut i32);

#[derive(Default)]
struct Ipasir {
    solver: Solver,
    clause: Vec<Lit>,
    assumptions: Vec<Lit>,
    /// Sorted.
    failed: Vec<Lit>,
    terminate: Option<(Terminate, *mut c_void)>,
    /// With the greatest length that it takes.
    learn: Option<(Learn, *mut c_void, usize)>,
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_signature() -> *const c_char {
    concat!("nogood-", env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_init() -> Box<Ipasir> {
    Box::default()
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_release(_state: Option<Box<Ipasir>>) {}

#[unsafe(no_mangle)]
extern "C" fn ipasir_add(state: &mut Ipasir, literal: i32) {
    if literal == 0 {
        state.solver.add_clause(&state.clause);
        state.clause.clear();
    } else {
        state.clause.push(Lit::from_dimacs(literal));
    }
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_assume(state: &mut Ipasir, literal: i32) {
    state.assumptions.push(Lit::from_dimacs(literal));
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_solve(state: &mut Ipasir) -> c_int {
    let Ipasir { solver, failed, terminate, learn, .. } = state;
    let assumptions = std::mem::take(&mut state.assumptions);
    // A callback may ask for the end only once.
    let is_stopped = std::cell::Cell::new(false);
    let stop = || {
        is_stopped.set(is_stopped.get() || terminate.is_some_and(|(callback, data)| callback(data) != 0));
        is_stopped.get()
    };
    loop {
        let answer = solver.solve(&assumptions, SLICE, &stop);
        if let Some((callback, data, max_length)) = *learn {
            for clause in solver.trade_clauses([]).iter().filter(|clause| clause.len() <= max_length) {
                let mut literals: Vec<i32> = clause.iter().map(|lit| lit.to_dimacs()).chain([0]).collect();
                callback(data, literals.as_mut_ptr());
            }
        }
        *failed = solver.failed_assumptions().to_vec();
        failed.sort_unstable();
        match answer {
            Answer::Satisfiable => return 10,
            Answer::Unsatisfiable => return 20,
            Answer::Paused if is_stopped.get() => return 0,
            Answer::Paused => {}
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_val(state: &mut Ipasir, literal: i32) -> i32 {
    if state.solver.value(Lit::from_dimacs(literal)) { literal } else { -literal }
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_failed(state: &mut Ipasir, literal: i32) -> c_int {
    state.failed.binary_search(&Lit::from_dimacs(literal)).is_ok().into()
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_set_terminate(state: &mut Ipasir, data: *mut c_void, callback: Option<Terminate>) {
    state.terminate = callback.map(|callback| (callback, data));
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_set_learn(
    state: &mut Ipasir,
    data: *mut c_void,
    max_length: c_int,
    callback: Option<Learn>,
) {
    let max_length = usize::try_from(max_length).unwrap_or(0);
    state.learn = callback.map(|callback| (callback, data, max_length));
    // The clauses come the way that they go to other threads. The first trade starts to collect them.
    let params = &mut state.solver.config.params;
    (params.share_max_glue, params.share_max_length) = (u32::MAX, max_length);
    state.solver.trade_clauses([]);
}
