//! Constraints in as few words as a modeller would use: slices of arrays, and instantiations.

use super::markup::{Markup, tag};
use super::spaced;
use crate::model::{Condition, Constraint, Declaration, Expr, Model, Relation};

/// Fewer cells of a larger array, or fewer equal values, are written one by one.
const MIN_RUN: usize = 3;

/// For each variable, its declaration and its cell there.
pub(super) type Cells = Vec<Option<(usize, usize)>>;

impl<'a> Markup<'a> {
    pub fn compact(model: &'a Model) -> Self {
        let mut cells = vec![None; model.variable_count()];
        for (number, declared) in model.declarations.iter().enumerate() {
            for (cell, var) in declared.cells.iter().enumerate() {
                var.iter().for_each(|var| cells[var.index()] = Some((number, cell)));
            }
        }
        let mut markup = Self::new(model);
        markup.cells = Some(cells);
        markup
    }

    pub fn sliced(&self, mut list: &[Expr], cells: &Cells) -> String {
        let mut words = Vec::new();
        while let Some(first) = list.first() {
            let start = first.as_var().and_then(|var| cells[var.index()]);
            let slice =
                start.and_then(|(number, cell)| longest_slice(list, &self.declarations[number], cell));
            let (word, length) = slice.unwrap_or_else(|| (self.expr(first), 1));
            words.push(word);
            list = &list[length..];
        }
        spaced(words)
    }

    /// The conjunction of `parts`, if each gives a variable a value.
    pub fn instantiation(&self, parts: &[Constraint]) -> Option<String> {
        let assignment = |part: &Constraint| match part {
            Constraint::Unary { item, condition: Condition::Compare(Relation::Eq, value) } => {
                let symbolic = self.are_symbolic(std::slice::from_ref(item));
                Some((Expr::from(item.as_var()?), self.value(value.as_const()?, symbolic)))
            }
            _ => None,
        };
        let (list, values): (Vec<_>, Vec<_>) = parts.iter().map(assignment).collect::<Option<_>>()?;
        let runs = values.chunk_by(|a, b| a == b).map(|run| match run[0].parse::<i64>() {
            Ok(value) if run.len() >= MIN_RUN => format!("{value}x{}", run.len()),
            _ => spaced(run),
        });
        let content = spaced([tag("list", self.list(&list)), tag("values", spaced(runs))]);
        (self.cells.is_some() && !parts.is_empty()).then(|| tag("instantiation", content))
    }
}

/// The slice that `list` starts with at `first`, and its number of cells. It grows along the last axis first.
fn longest_slice(list: &[Expr], declared: &Declaration, first: usize) -> Option<(String, usize)> {
    let (mut block, mut stride, mut indices) = (vec![first], 1, String::new());
    for &size in declared.shape.iter().rev() {
        let start = first / stride % size;
        let continues = |&step: &usize| {
            let is_next = |(item, cell): (&Expr, &usize)| {
                item.as_var().is_some_and(|var| declared.cells[cell + step * stride] == Some(var))
            };
            let items = list.get(step * block.len()..(step + 1) * block.len());
            items.is_some_and(|items| items.iter().zip(&block).all(is_next))
        };
        let length = 1 + (1..size - start).take_while(continues).count();
        let index = match length {
            1 => format!("[{start}]"),
            _ if length == size => "[]".into(),
            _ => format!("[{start}..{}]", start + length - 1),
        };
        indices.insert_str(0, &index);
        block = (0..length).flat_map(|step| block.iter().map(move |cell| cell + step * stride)).collect();
        stride *= size;
    }
    (block.len() >= MIN_RUN.min(declared.cells.len()))
        .then(|| (format!("{}{indices}", declared.name), block.len()))
}
