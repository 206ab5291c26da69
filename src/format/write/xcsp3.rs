//! A problem as an XCSP3 instance with the same solutions.

use std::io::{self, Write};
use std::sync::Arc;

use super::markup::{Markup, table_tag, tag};
use super::{domain_text, spaced};
use crate::model::{Constraint, Declaration, Domain, Expr, Measure, Model, Op, Problem, Sense};

/// Writes a problem as XCSP3. Symbols are written as their numbers.
///
/// A constraint that a program has defined cannot be written, which is an error.
pub fn write_xcsp3(out: &mut impl Write, problem: &Problem) -> io::Result<()> {
    match problem {
        Problem::Model(model) => write_model(out, model),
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
        .try_for_each(|declared| write_declaration(out, model, declared))?;
    writeln!(out, "  </variables>\n  <constraints>")?;
    let shares_table = |a: &Constraint, b: &Constraint| match (a, b) {
        (
            Constraint::Extension { table, supports, .. },
            Constraint::Extension { table: other, supports: same, .. },
        ) => Arc::ptr_eq(table, other) && supports == same,
        _ => false,
    };
    model.constraints.chunk_by(shares_table).try_for_each(|run| write_constraints(out, &markup, run))?;
    if model.counts_unused {
        // XCSP3 counts only the variables that something mentions.
        let is_mentioned = Model { counts_unused: false, ..model.clone() }.counted_vars();
        for var in model.vars().filter(|var| !is_mentioned[var.index()]) {
            writeln!(
                out,
                "    {}",
                tag("intension", markup.expr(&Expr::binary(Op::Ge, var, model.domain(var).min())))
            )?;
        }
    }
    writeln!(out, "  </constraints>")?;
    if !model.objectives.is_empty() {
        writeln!(
            out,
            "  <objectives{}>",
            if model.objectives.len() > 1 { " combination=\"lexico\"" } else { "" }
        )?;
        for objective in &model.objectives {
            let name = if objective.sense == Sense::Minimize { "minimize" } else { "maximize" };
            let kind =
                if matches!(objective.measure, Measure::NValues(_)) { " type=\"nValues\"" } else { "" };
            writeln!(out, "    {}", tag(&format!("{name}{kind}"), markup.list(objective.items())))?;
        }
        writeln!(out, "  </objectives>")?;
    }
    if !model.decision.is_empty() {
        let vars: Vec<_> = model.decision.iter().map(|&var| var.into()).collect();
        writeln!(out, "  {}", tag("annotations", tag("decision", markup.list(&vars))))?;
    }
    writeln!(out, "</instance>")
}

fn write_declaration(out: &mut impl Write, model: &Model, declared: &Declaration) -> io::Result<()> {
    let mut cells: Vec<(&Domain, usize)> =
        declared.cells.iter().zip(0..).filter_map(|(&var, cell)| Some((model.domain(var?), cell))).collect();
    let sizes: String = declared.shape.iter().map(|size| format!("[{size}]")).collect();
    let head = if sizes.is_empty() {
        format!("var id=\"{}\"", declared.name)
    } else {
        format!("array id=\"{}\" size=\"{sizes}\"", declared.name)
    };
    if cells.len() == declared.cells.len() && cells.windows(2).all(|pair| pair[0].0 == pair[1].0) {
        return writeln!(out, "    {}", tag(&head, domain_text(cells[0].0)));
    }
    writeln!(out, "    <{head}>")?;
    cells.sort_by_key(|cell| cell.0.ranges());
    for same in cells.chunk_by(|a, b| a.0 == b.0) {
        let names = spaced(same.iter().map(|cell| declared.cell_name(cell.1)));
        writeln!(out, "      {}", tag(&format!("domain for=\"{names}\""), domain_text(same[0].0)))?;
    }
    writeln!(out, "    </array>")
}

/// One constraint, or several on one table.
fn write_constraints(out: &mut impl Write, markup: &Markup, run: &[Constraint]) -> io::Result<()> {
    match run {
        [Constraint::Logic(Op::And, parts)] => {
            writeln!(out, "    <block>")?;
            parts.chunks(1).try_for_each(|part| write_constraints(out, markup, part))?;
            writeln!(out, "    </block>")
        }
        [Constraint::Extension { table, supports, .. }, _, ..] => {
            writeln!(
                out,
                "    <group>\n      {}",
                tag("extension", spaced([tag("list", "%..."), table_tag(table, *supports)]))
            )?;
            for member in run {
                if let Constraint::Extension { list, .. } = member {
                    writeln!(out, "      {}", tag("args", markup.list(list)))?;
                }
            }
            writeln!(out, "    </group>")
        }
        _ => run.iter().try_for_each(|constraint| {
            let text = markup
                .constraint(constraint)
                .ok_or_else(|| io::Error::other("a constraint that a program defines has no XCSP3 form"))?;
            writeln!(out, "    {text}")
        }),
    }
}
