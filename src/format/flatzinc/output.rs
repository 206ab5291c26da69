//! The variables and arrays that a solution shows.

use std::io::{self, Write};

use super::value::Value;
use super::{Interface, floats};
use crate::format::error::{Parsed, Position};
use crate::model::{Declaration, Domain, Expr, Model, VarId};

#[derive(Clone, Debug)]
pub(super) struct Output {
    name: String,
    /// The ranges of an array's indices. None are listed for a plain list.
    ranges: Option<Vec<Domain>>,
    /// Variables and constants, each with whether it is a Boolean.
    pub items: Vec<(Expr, bool)>,
}

impl Output {
    pub fn new(name: &str, value: &Value, ranges: &[Value], at: Position) -> Parsed<Self> {
        let item = |value: &Value| match value {
            Value::Int(item) => Ok((item.clone(), false)),
            Value::Bool(item) => Ok((item.clone(), true)),
            Value::Float => Err(floats(at)),
            Value::Set(_) => Err(at.unsupported("a set in the output")),
            _ => Err(at.fault(value.mismatch("a variable"))),
        };
        let name = name.to_owned();
        let Value::Array(items) = value else {
            return Ok(Self { name, ranges: None, items: vec![item(value)?] });
        };
        let ranges = ranges.iter().map(|range| range.as_set().filter(|range| range.ranges().len() < 2));
        let is_fitting = |ranges: &Vec<Domain>| {
            ranges.is_empty()
                || ranges.iter().map(Domain::size).fold(1, u64::saturating_mul) == items.len() as u64
        };
        match ranges.collect::<Option<_>>().filter(is_fitting) {
            None => Err(at.fault(format_args!("the ranges of {name} do not fit its {} items", items.len()))),
            ranges => Ok(Self { name, ranges, items: items.iter().map(item).collect::<Parsed<_>>()? }),
        }
    }

    pub fn vars(&self) -> impl Iterator<Item = VarId> + Clone {
        self.items.iter().filter_map(|item| item.0.as_var())
    }

    fn shape(&self) -> Vec<usize> {
        match self.ranges.as_deref() {
            None => Vec::new(),
            Some(ranges) if ranges.is_empty() || self.items.is_empty() => vec![self.items.len()],
            Some(ranges) => ranges.iter().map(|range| range.size() as usize).collect(),
        }
    }
}

/// Gives each variable one declaration: that of an output if none of its variables has one yet, or else
/// one of its own. The arrays tell local search and LNS what belongs together.
pub(super) fn declare(model: &mut Model, outputs: &[Output], names: Vec<String>) {
    let mut is_declared = vec![false; model.variable_count()];
    let (single, arrays): (Vec<_>, Vec<_>) = outputs.iter().partition(|output| output.ranges.is_none());
    for output in single.into_iter().chain(arrays) {
        let fresh =
            output.vars().take_while(|var| !std::mem::replace(&mut is_declared[var.index()], true)).count();
        if fresh < output.vars().count() {
            output.vars().take(fresh).for_each(|var| is_declared[var.index()] = false);
            continue;
        }
        let mut fixed = |value| model.add_cell(Domain::range(value, value));
        let cells =
            output.items.iter().map(|(item, _)| item.as_var().or_else(|| item.as_const().map(&mut fixed)));
        let (name, shape, cells) = (output.name.clone(), output.shape(), cells.collect());
        model.declarations.push(Declaration { name, shape, cells, symbolic: false });
    }
    for (var, name) in model.vars().zip(names).filter(|(var, _)| !is_declared[var.index()]) {
        model.declarations.push(Declaration {
            name,
            shape: Vec::new(),
            cells: vec![Some(var)],
            symbolic: false,
        });
    }
}

/// Writes an assignment for each output, and the line that ends a solution.
pub(in crate::format) fn write_solution(
    out: &mut dyn Write,
    interface: &Interface,
    values: &[i64],
) -> io::Result<()> {
    for Output { name, ranges, items } in &interface.outputs {
        write!(out, "{name} = ")?;
        let close = match ranges.as_deref() {
            None => "",
            Some([]) => write!(out, "[").and(Ok("]"))?,
            Some(ranges) => {
                write!(out, "array{}d(", ranges.len())?;
                ranges.iter().try_for_each(|range| write!(out, "{}..{}, ", range.min(), range.max()))?;
                write!(out, "[").and(Ok("])"))?
            }
        };
        for (place, (item, is_bool)) in items.iter().enumerate() {
            let (comma, value) = (if place == 0 { "" } else { ", " }, item.value(values).unwrap_or_default());
            if *is_bool { write!(out, "{comma}{}", value != 0) } else { write!(out, "{comma}{value}") }?;
        }
        writeln!(out, "{close};")?;
    }
    writeln!(out, "----------")
}
