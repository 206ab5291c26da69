//! A problem as an XCSP3 instance with the same solutions.

use std::io::{self, Write};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::markup::{Markup, tag};
use super::spaced;
use crate::model::{
    Condition, Constraint, Declaration, Domain, Expr, Measure, Model, Objective, Op, Problem, Sense, VarId,
};

/// Writes a problem as XCSP3.
///
/// A constraint that a program has defined cannot be written, which is an error.
pub fn write_xcsp3(out: &mut impl Write, problem: &Problem) -> io::Result<()> {
    match problem {
        Problem::Model(model) => write_model(out, model),
        Problem::Cnf(cnf) if cnf.has_queries() || cnf.projection.is_some() => {
            Err(io::Error::other("XCSP3 cannot state the queries or the projection of a formula"))
        }
        Problem::Cnf(cnf) => write_model(out, &cnf.to_model()),
    }
}

fn write_model(out: &mut impl Write, model: &Model) -> io::Result<()> {
    let markup = Markup::new(model);
    writeln!(
        out,
        "<instance format=\"XCSP3\" type=\"{}\">\n  <variables>",
        if model.objectives.is_empty() { "CSP" } else { "COP" }
    )?;
    markup
        .declarations
        .iter()
        .filter(|declared| !declared.cells.is_empty())
        .try_for_each(|declared| write_declaration(out, &markup, model, declared))?;
    writeln!(out, "  </variables>\n  <constraints>")?;
    write_constraints(out, &markup, &model.constraints)?;
    write_constraints(out, &markup, &restated_domains(model))?;
    writeln!(out, "  </constraints>")?;
    if !model.objectives.is_empty() {
        writeln!(
            out,
            "  <objectives{}>",
            if model.objectives.len() > 1 { " combination=\"lexico\"" } else { "" }
        )?;
        for objective in &model.objectives {
            writeln!(out, "    {}", objective_text(&markup, objective))?;
        }
        writeln!(out, "  </objectives>")?;
    }
    if !model.decision.is_empty() {
        let vars: Vec<_> = model.decision.iter().map(|&var| var.into()).collect();
        writeln!(out, "  {}", tag("annotations", tag("decision", markup.list(&vars))))?;
    }
    writeln!(out, "</instance>")
}

/// What a declaration cannot say: that its domain is empty, or that its variable counts in the
/// solutions though nothing mentions it.
fn restated_domains(model: &Model) -> Vec<Constraint> {
    let mut is_due = vec![model.counts_unused; model.variable_count()];
    let mut mention = |var: VarId| is_due[var.index()] = false;
    model.constraints.iter().for_each(|constraint| constraint.for_each_var(&mut mention));
    let due = model.vars().filter(|&var| is_due[var.index()] || model.domain(var).is_empty());
    due.map(|var| Constraint::Unary { item: var.into(), condition: Condition::In(model.domain(var).clone()) })
        .collect()
}

fn objective_text(markup: &Markup, objective: &Objective) -> String {
    let name = if objective.sense == Sense::Minimize { "minimize" } else { "maximize" };
    let (kind, items) = match &objective.measure {
        Measure::NValues(items) => ("nValues", &items[..]),
        Measure::Expr(Expr::Apply(Op::Add, items)) if !items.is_empty() => ("sum", &items[..]),
        Measure::Expr(Expr::Apply(Op::Min, items)) => ("minimum", &items[..]),
        Measure::Expr(Expr::Apply(Op::Max, items)) => ("maximum", &items[..]),
        Measure::Expr(expr) => return tag(name, markup.expr(expr)),
    };
    let weighted = |item: &Expr| match item {
        Expr::Apply(Op::Mul, factors) => {
            if let [Expr::Const(coeff), item] = &factors[..] {
                Some((*coeff, item.clone()))
            } else {
                None
            }
        }
        _ => None,
    };
    let (coeffs, list): (Vec<_>, Vec<_>) =
        items.iter().map(|item| weighted(item).unwrap_or_else(|| (1, item.clone()))).unzip();
    let list = markup.list(&list);
    let content = if coeffs.iter().all(|&coeff| coeff == 1) {
        list
    } else {
        spaced([tag("list", list), tag("coeffs", spaced(coeffs))])
    };
    tag(&format!("{name} type=\"{kind}\""), content)
}

fn write_declaration(
    out: &mut impl Write,
    markup: &Markup,
    model: &Model,
    declared: &Declaration,
) -> io::Result<()> {
    let mut cells: Vec<(&Domain, usize)> =
        declared.cells.iter().zip(0..).filter_map(|(&var, cell)| Some((model.domain(var?), cell))).collect();
    let sizes: String = declared.shape.iter().map(|size| format!("[{size}]")).collect();
    let head = if sizes.is_empty() {
        format!("var id=\"{}\"", declared.name)
    } else {
        format!("array id=\"{}\" size=\"{sizes}\"", declared.name)
    };
    let head = if declared.symbolic { head + " type=\"symbolic\"" } else { head };
    let domain_text = |domain: &Domain| {
        if domain.is_empty() { "0".to_owned() } else { markup.domain(domain, declared.symbolic) }
    };
    if cells.len() == declared.cells.len() && cells.windows(2).all(|pair| pair[0].0 == pair[1].0) {
        return writeln!(out, "    {}", tag(&head, domain_text(cells[0].0)));
    }
    writeln!(out, "    <{head}>")?;
    // In this order, symbols first appear as they did when they were numbered.
    cells.sort_by_key(|cell| (cell.0.max(), cell.0.ranges().last().copied(), cell.0.ranges()));
    for same in cells.chunk_by(|a, b| a.0 == b.0) {
        let names = spaced(same.iter().map(|cell| declared.cell_name(cell.1)));
        writeln!(out, "      {}", tag(&format!("domain for=\"{names}\""), domain_text(same[0].0)))?;
    }
    writeln!(out, "    </array>")
}

/// The list of a constraint on a table or an automaton, and what tells that relation from others.
fn shared_relation(constraint: &Constraint) -> Option<(&[Expr], (usize, bool))> {
    match constraint {
        Constraint::Extension { list, table, supports } => {
            Some((list, (Arc::as_ptr(table).addr(), *supports)))
        }
        Constraint::Regular { list, automaton } => Some((list, (Arc::as_ptr(automaton).addr(), true))),
        _ => None,
    }
}

/// Constraints that share a relation become a group, in the place of the first.
fn write_constraints(out: &mut impl Write, markup: &Markup, constraints: &[Constraint]) -> io::Result<()> {
    let mut groups = FxHashMap::<_, Vec<&[Expr]>>::default();
    constraints
        .iter()
        .filter_map(shared_relation)
        .for_each(|(list, relation)| groups.entry(relation).or_default().push(list));
    let unwritable = || io::Error::other("a constraint that a program defines has no XCSP3 form");
    for constraint in constraints {
        match (constraint, shared_relation(constraint).map(|(_, relation)| groups.remove(&relation))) {
            (_, Some(None)) => {}
            (_, Some(Some(lists))) if lists.len() > 1 => {
                writeln!(
                    out,
                    "    <group>\n      {}",
                    markup.relation(constraint, "%...").ok_or_else(unwritable)?
                )?;
                lists
                    .iter()
                    .try_for_each(|list| writeln!(out, "      {}", tag("args", markup.list(list))))?;
                writeln!(out, "    </group>")?;
            }
            (Constraint::Logic(Op::And, parts), _) => {
                writeln!(out, "    <block>")?;
                write_constraints(out, markup, parts)?;
                writeln!(out, "    </block>")?;
            }
            _ => writeln!(out, "    {}", markup.constraint(constraint).ok_or_else(unwritable)?)?,
        }
    }
    Ok(())
}
