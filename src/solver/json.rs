//! Solutions as JSON.

use std::io::{self, Write};

use super::Solution;
use crate::model::{Model, Problem, VarId};

impl Solution {
    /// Writes this solution of `problem` on one line. For a model it is an object from names to
    /// values, with nested arrays and `null` for undefined cells; for CNF, the array of true literals.
    ///
    /// ```
    /// let mut model = nogood::model::Model::new();
    /// model.add_array("m", &[2, 2], 0..=9);
    /// let problem = model.into();
    /// let mut json = Vec::new();
    /// nogood::check(&problem, &[1, 2, 3, 4])?.write_json(&mut json, &problem)?;
    /// assert_eq!(json, br#"{"m":[[1,2],[3,4]]}"#);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write_json<W: Write>(&self, out: &mut W, problem: &Problem) -> io::Result<()> {
        match problem {
            Problem::Model(model) => self.write_object(out, model),
            Problem::Cnf(cnf) => {
                let is_shown = |(_, var): &(_, i64)| !cnf.hidden().contains(&(*var as usize));
                write_list(
                    out,
                    b"[]",
                    self.values().iter().zip(1i64..).filter(is_shown),
                    |out, (&value, var)| write!(out, "{}", if value == 0 { -var } else { var }),
                )
            }
        }
    }

    fn write_object<W: Write>(&self, out: &mut W, model: &Model) -> io::Result<()> {
        write_list(out, b"{}", &model.declarations, |out, declaration| {
            serde_json::to_writer(&mut *out, &declaration.name)?;
            out.write_all(b":")?;
            write_nested(out, &declaration.shape, &declaration.cells, &|out, var| match self[var] {
                value if declaration.symbolic => {
                    Ok(serde_json::to_writer(out, &model.symbols[value as usize])?)
                }
                value => write!(out, "{value}"),
            })
        })
    }
}

fn write_nested<W: Write>(
    out: &mut W,
    shape: &[usize],
    cells: &[Option<VarId>],
    write_value: &impl Fn(&mut W, VarId) -> io::Result<()>,
) -> io::Result<()> {
    match (shape.split_first(), cells) {
        (Some((&rows, inner)), _) => {
            let width = cells.len() / rows.max(1);
            write_list(out, b"[]", 0..rows, |out, row| {
                write_nested(out, inner, &cells[row * width..][..width], write_value)
            })
        }
        (None, &[Some(var)]) => write_value(out, var),
        (None, _) => out.write_all(b"null"),
    }
}

fn write_list<W: Write, T>(
    out: &mut W,
    brackets: &[u8; 2],
    items: impl IntoIterator<Item = T>,
    mut write_item: impl FnMut(&mut W, T) -> io::Result<()>,
) -> io::Result<()> {
    out.write_all(&brackets[..1])?;
    for (place, item) in items.into_iter().enumerate() {
        if place > 0 {
            out.write_all(b",")?;
        }
        write_item(out, item)?;
    }
    out.write_all(&brackets[1..])
}
