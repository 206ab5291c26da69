//! A binary problem as the `.csp` text of St Andrews, with the same variables and solutions.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, Write};

use super::describe;
use crate::model::{Constraint, Domain, Model, Op, Problem, VarId};

/// The most constraints, and the most values and pairs of values that are tested.
const MAX_PARTS: usize = 10_000_000;
const MAX_TESTS: u64 = 100_000_000;

/// The constraints by their variables. One on a single variable has that twice.
type Network<'a> = BTreeMap<[VarId; 2], Vec<Cow<'a, Constraint>>>;

/// Writes the constraints of a problem as `.csp` text, with one table for each constrained pair of variables.
///
/// An allDifferent is split into pairs and a conjunction into its parts. Any other constraint on
/// more than two variables is an error, and so are domains too large to list. Nothing is written then.
pub fn write_csp(out: &mut impl Write, problem: &Problem) -> io::Result<()> {
    match problem {
        Problem::Model(model) => write_model(out, model),
        Problem::Cnf(cnf) => write_model(out, &cnf.to_model()),
    }
}

fn write_model(out: &mut dyn Write, model: &Model) -> io::Result<()> {
    let mut network = network(model)?;
    let mut values = vec![0; model.variable_count()];
    let mut tests = 0u64;
    let mut spend = |more: u64| {
        tests = tests.saturating_add(more);
        let too_many =
            || io::Error::other(format!("a .csp file would take over {MAX_TESTS} pairs of values"));
        (tests <= MAX_TESTS).then_some(()).ok_or_else(too_many)
    };
    let mut domains = Vec::new();
    for (var, is_counted) in model.vars().zip(model.counted_vars()) {
        let declared = model.domain(var);
        // Every variable of a .csp file multiplies the count, so one that must not gets a single value.
        let size = if is_counted { declared.size() } else { 1 };
        spend(size)?;
        let unary = network.remove(&[var, var]).unwrap_or_default();
        let is_allowed = |&value: &i64| {
            values[var.index()] = value;
            unary.iter().all(|part| part.holds(&values))
        };
        domains.push(Domain::from_values(declared.values().take(size as usize).filter(is_allowed)));
    }
    // The format has only ranges. The holes of a domain show in the tables, so it needs at least one.
    let mut has_table = vec![false; domains.len()];
    network.keys().flatten().for_each(|var| has_table[var.index()] = true);
    for var in model.vars().filter(|var| !has_table[var.index()] && domains[var.index()].ranges().len() != 1)
    {
        network.insert([var, var], Vec::new());
    }
    for [x, y] in network.keys().filter(|scope| scope[0] != scope[1]) {
        spend(domains[x.index()].size().saturating_mul(domains[y.index()].size()))?;
    }

    writeln!(
        out,
        "// The number of variables, the range of each, and the pairs that each constraint allows."
    )?;
    writeln!(out, "{}", domains.len())?;
    domains
        .iter()
        .try_for_each(|domain| writeln!(out, "{}, {}", domain.min().min(domain.max()), domain.max()))?;
    for ([x, y], parts) in &network {
        writeln!(out, "\nc({}, {})", x.index(), y.index())?;
        for a in domains[x.index()].values() {
            let partners = if x == y { &Domain::range(a, a) } else { &domains[y.index()] };
            for b in partners.values() {
                (values[x.index()], values[y.index()]) = (a, b);
                if parts.iter().all(|part| part.holds(&values)) {
                    writeln!(out, "{a}, {b}")?;
                }
            }
        }
    }
    Ok(())
}

fn network<'a>(model: &'a Model) -> io::Result<Network<'a>> {
    let mut network = Network::new();
    let mut count = 0;
    for (place, constraint) in model.constraints.iter().enumerate() {
        let mut add = |part: Cow<'a, Constraint>| -> Result<(), String> {
            count += 1;
            let scope = match part.scope()[..] {
                _ if count > MAX_PARTS => return Err(format!("it would have over {MAX_PARTS} constraints")),
                [] if part.holds(&[]) => return Ok(()),
                [] => [model.vars().next().ok_or("a .csp file without variables always has a solution")?; 2],
                [x] => [x, x],
                [x, y] => [x.min(y), x.max(y)],
                _ => {
                    let constraint = describe(model, place);
                    return Err(format!("a .csp file is binary, so transform this first: {constraint}"));
                }
            };
            network.entry(scope).or_default().push(part);
            Ok(())
        };
        split(constraint, &mut add).map_err(io::Error::other)?;
    }
    Ok(network)
}

/// Gives `add` constraints whose conjunction is `constraint`.
fn split<'a>(
    constraint: &'a Constraint,
    add: &mut dyn FnMut(Cow<'a, Constraint>) -> Result<(), String>,
) -> Result<(), String> {
    match constraint {
        Constraint::Logic(Op::And, parts) => parts.iter().try_for_each(|part| split(part, add)),
        Constraint::AllDifferent { list, except } if list.len() > 2 => {
            let mut pairs = (0..list.len()).flat_map(|j| (0..j).map(move |i| [i, j]));
            pairs.try_for_each(|pair| {
                let list = pair.map(|place| list[place].clone()).to_vec();
                add(Cow::Owned(Constraint::AllDifferent { list, except: except.clone() }))
            })
        }
        _ => add(Cow::Borrowed(constraint)),
    }
}
