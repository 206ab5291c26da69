//! The `.csp` text of St Andrews: a count, a range for each variable, and tables of allowed pairs.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::cursor::Cursor;
use super::error::{Parsed, Position};
use super::limits;
use super::source::Source;
use crate::model::{Constraint, Declaration, Domain, Expr, Model, Origin, Table, VarId};

fn pair(cursor: &mut Cursor) -> Parsed<[i64; 2]> {
    let first = cursor.integer()?;
    cursor.expect(",")?;
    Ok([first, cursor.integer()?])
}

pub(super) fn read(source: &mut Source) -> Parsed<Model> {
    let (mut model, mut line) = (Model { counts_unused: true, ..Model::new() }, String::new());
    let mut declared = None;
    let mut constraints: Vec<(Position, [i64; 2], Vec<i64>)> = Vec::new();
    while let Some(at) = source.next_line(&mut line)? {
        let mut cursor = Cursor::new(line.split("//").next().unwrap_or_default(), at);
        match declared {
            _ if !cursor.has_more() => {}
            None => {
                declared =
                    Some(cursor.count().and_then(|count| limits::VARIABLES.check(count, at).and(Ok(count)))?)
            }
            Some(count) if model.variable_count() < count => match pair(&mut cursor)? {
                [low, high] if low > high => return Err(at.fault("the range of a domain must go up")),
                [low, high] => _ = model.add_cell(Domain::range(low, high)),
            },
            Some(count) if cursor.eat("c") || cursor.eat("C") => {
                cursor.expect("(")?;
                let scope = pair(&mut cursor)?;
                cursor.expect(")")?;
                if let Some(var) = scope.iter().find(|&&var| !(0..count as i64).contains(&var)) {
                    return Err(at.fault(format_args!(
                        "there is no variable {var}: the {count} variables are numbered from 0"
                    )));
                }
                constraints.push((at, scope, Vec::new()));
            }
            Some(_) => match constraints.last_mut() {
                Some((_, _, cells)) => limits::TABLE
                    .check(cells.len(), at)
                    .and_then(|()| pair(&mut cursor).map(|pair| cells.extend(pair)))?,
                None => return Err(cursor.expected("a constraint, `c(I, J)`")),
            },
        }
        cursor.expect_end()?;
    }
    if declared != Some(model.variable_count()) {
        return Err(source.position().fault("the text ends before every variable has its domain"));
    }
    let (shape, cells) = (vec![model.variable_count()], model.vars().map(Some).collect());
    model.declarations.push(Declaration { name: "x".into(), shape, cells, symbolic: false });
    let mut tables = FxHashSet::default();
    for (at, scope, cells) in constraints {
        let table = Arc::new(Table::new(2, cells));
        let table = tables.get(&table).cloned().unwrap_or(table);
        tables.insert(table.clone());
        let list = scope.map(|var| Expr::Var(VarId(var as u32))).to_vec();
        model.post_from(
            Constraint::Extension { list, table, supports: true },
            Origin { line: at.line, ..Origin::default() },
        );
    }
    Ok(model)
}
