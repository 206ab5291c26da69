//! Describes each primitive as a few *parts* with links to variables, in such a way that the
//! description tells the primitive's meaning, and has no order where the meaning has none.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::flat::term::{Lit, Var, View};
use crate::flat::{Comparison, Flat, Linear, Primitive};
use crate::model::Table;

/// What a part is: a name, and a number such as a right-hand side.
pub type Kind = (&'static str, i64);

#[derive(Clone, Copy)]
pub enum Target {
    /// Another part of the same primitive.
    Part(u32),
    /// A constant, a test for one value, or a bound that leaves two or more values on either side.
    Lit(Lit),
    /// A view whose values matter as numbers.
    Number(View),
    /// A view that is only tested for equality with others. One of these, or else `Var::ZERO`, is `peer`.
    Symbol { view: View, peer: Var },
}

#[derive(Clone, Copy)]
pub struct Link {
    pub part: u32,
    /// Tells the links of a part apart, as a weight or a position does.
    pub role: i64,
    pub target: Target,
}

#[derive(Default)]
pub struct Description {
    pub parts: Vec<Kind>,
    pub links: Vec<Link>,
}

/// `None` if it is too large.
pub fn describe(flat: &Flat) -> Option<Description> {
    let mut writer = Writer { flat, description: Description::default(), tables: FxHashMap::default() };
    writer.number_tables();
    for primitive in &flat.primitives {
        writer.primitive(primitive);
        if writer.is_full() {
            return None;
        }
    }
    if let Some(objective) = &flat.objective {
        let part = writer.part("cost", 0);
        writer.numbers(part, 0, &[objective.cost]);
    }
    Some(writer.description)
}

struct Writer<'a> {
    flat: &'a Flat,
    description: Description,
    /// By its address, a table's number, which equal tables share, and the cells of all their uses.
    tables: FxHashMap<*const Table, (i64, usize)>,
}

/// The primitives.
impl Writer<'_> {
    fn primitive(&mut self, primitive: &Primitive) {
        match primitive {
            Primitive::Clause(literals) => {
                let part = self.part("clause", 0);
                literals.iter().for_each(|&lit| self.literal(part, 0, lit));
            }
            Primitive::Linear(linear) => self.linear(linear),
            Primitive::Table { vars, table, supports } => self.table(vars, table, *supports),
            Primitive::AllDifferent { items, except } => {
                self.with_exceptions("allDifferent", items, except);
            }
            Primitive::NValues { items, except, count, .. } => {
                let part = self.with_exceptions("nValues", items, except);
                self.numbers(part, 2, &[*count]);
            }
            Primitive::Cardinality { items, values, counts } => {
                let items = items.iter().map(|&item| (0, item));
                self.by_value("cardinality", items.collect(), values.iter().copied(), counts);
            }
            Primitive::BinPacking { items, sizes, first_bin, limits, .. } => {
                let items = sizes.iter().copied().zip(items.iter().copied());
                self.by_value("binPacking", items.collect(), *first_bin.., limits);
            }
            Primitive::Element { items, index, result } => {
                let (part, peer) = (self.part("element", 0), self.peer(items.iter().chain([result])));
                self.symbol(part, 0, *result, peer);
                for (&item, position) in items.iter().zip(0..) {
                    let case = self.subpart(part, "case");
                    self.literal(case, 0, index.is(position));
                    self.symbol(case, 1, item, peer);
                }
            }
            Primitive::Inverse { forward, backward } => {
                for (from, i) in forward.iter().zip(0..) {
                    for (to, j) in backward.iter().zip(0..).take(if self.is_full() { 0 } else { usize::MAX })
                    {
                        let part = self.part("equivalence", 0);
                        [from.is(j), to.is(i)].into_iter().for_each(|lit| self.literal(part, 0, lit));
                    }
                }
            }
            Primitive::Maximum { items, result } => self.function("maximum", items, *result),
            &Primitive::Abs { operand, result } => self.function("abs", &[operand], result),
            &Primitive::Product { left, right, result } => self.function("product", &[left, right], result),
            Primitive::NoOverlap { boxes, zero_ignored } => {
                let part = self.part("noOverlap", (*zero_ignored).into());
                for sides in boxes {
                    let one = self.subpart(part, "box");
                    self.sequence(one, sides.iter().flat_map(|side| [side.start, side.length]));
                }
            }
            Primitive::Cumulative { tasks, capacity } => {
                let part = self.part("cumulative", 0);
                self.numbers(part, 0, &[*capacity]);
                for task in tasks {
                    let one = self.subpart(part, "task");
                    self.sequence(one, [task.start, task.length, task.height]);
                }
            }
            Primitive::Regular { vars, automaton } => {
                let part = self.part("regular", Arc::as_ptr(automaton).addr() as i64);
                self.sequence(part, vars.iter().map(|&var| var.into()));
            }
            // Any other primitive is of a kind by itself, and keeps its variables in place.
            _ => {
                let part = self.part("fixed", self.description.parts.len() as i64);
                self.sequence(part, primitive.scope().into_iter().map(View::from));
            }
        }
    }

    fn linear(&mut self, linear: &Linear) {
        let name = match linear.comparison {
            Comparison::Le => return self.sum("<=", linear),
            Comparison::Eq => "=",
            Comparison::Ne => "!=",
        };
        if let (&[(a @ (1 | -1), x), (b, y)], [], 0) = (&linear.terms[..], &linear.flags[..], linear.rhs)
            && a == -b
            && [x, y].iter().any(|&var| self.flat.domain(var).size() > 2)
        {
            let sides = [x, y].map(View::from);
            let (part, peer) = (self.part("comparison", (name == "=").into()), self.peer(&sides));
            self.literal(part, 1, linear.guard);
            sides.into_iter().for_each(|side| self.symbol(part, 0, side, peer));
        } else {
            // Its sign means nothing, so it is given with both.
            self.sum(name, linear);
            self.sum(name, &linear.negated());
        }
    }

    /// A two-valued term counts as a flag, and each flag is signed so that its weight is positive.
    fn sum(&mut self, name: &'static str, linear: &Linear) {
        let (part, mut rhs) = (self.part(name, 0), linear.rhs);
        if linear.guard != Lit::TRUE {
            self.literal(part, 0, linear.guard);
        }
        for &(weight, var) in &linear.terms {
            let (min, max) = self.flat.bounds(var.into());
            if self.flat.domain(var).size() > 2 {
                self.numbers(part, weight, &[var.into()]);
            } else {
                let (cheap, dear) = if weight > 0 { (min, max) } else { (max, min) };
                rhs -= weight * cheap;
                if cheap != dear {
                    self.literal(part, weight * (dear - cheap), var.is(dear));
                }
            }
        }
        for &(weight, flag) in &linear.flags {
            rhs -= weight.min(0);
            self.literal(part, weight.abs(), flag.signed(weight > 0));
        }
        self.description.parts[part as usize].1 = rhs;
    }

    fn number_tables(&mut self) {
        let (mut numbers, mut cells) = (FxHashMap::default(), Vec::new());
        for primitive in &self.flat.primitives {
            let Primitive::Table { table, .. } = primitive else { continue };
            let (number, _) = *self.tables.entry(Arc::as_ptr(table)).or_insert_with(|| {
                let next = numbers.len() as i64;
                (*numbers.entry(&**table).or_insert(next), 0)
            });
            cells.resize(numbers.len(), 0);
            cells[number as usize] += table.len() * table.arity();
        }
        self.tables.values_mut().for_each(|(number, used)| *used = cells[*number as usize]);
    }

    fn table(&mut self, vars: &[Var], table: &Arc<Table>, supports: bool) {
        let (number, cells) = self.tables[&Arc::as_ptr(table)];
        if cells > self.flat.params.reduce.max_graph_table_cells {
            let part = self.part(if supports { "named supports" } else { "named conflicts" }, number);
            return self.sequence(part, vars.iter().map(|&var| var.into()));
        }
        let part = self.part("table", supports.into());
        for row in table.rows() {
            let cells = vars.iter().zip(row).filter(|&(_, &cell)| cell != Table::ANY);
            if cells.clone().all(|(&var, &cell)| self.flat.domain(var).contains(cell)) {
                let tuple = self.subpart(part, "tuple");
                cells.for_each(|(var, &cell)| self.literal(tuple, 0, var.is(cell)));
            }
        }
    }

    fn with_exceptions(&mut self, name: &'static str, items: &[View], except: &[i64]) -> u32 {
        let (part, peer) = (self.part(name, 0), self.peer(items));
        items.iter().for_each(|&item| self.symbol(part, 0, item, peer));
        except.iter().for_each(|&value| self.symbol(part, 1, View::constant(value), peer));
        part
    }

    /// Items with weights, and for each of the `values` a view that bounds the weight of those that take it.
    fn by_value(
        &mut self,
        name: &'static str,
        items: Vec<(i64, View)>,
        values: impl Iterator<Item = i64>,
        totals: &[View],
    ) {
        let (part, peer) = (self.part(name, 0), self.peer(items.iter().map(|item| &item.1)));
        items.into_iter().for_each(|(weight, item)| self.symbol(part, weight, item, peer));
        for (&total, value) in totals.iter().zip(values) {
            let one = self.subpart(part, "value");
            self.symbol(one, 0, View::constant(value), peer);
            self.numbers(one, 1, &[total]);
        }
    }

    /// A function whose operands commute.
    fn function(&mut self, name: &'static str, operands: &[View], result: View) {
        let part = self.part(name, 0);
        self.numbers(part, 0, operands);
        self.numbers(part, 1, &[result]);
    }
}

/// Parts and links.
impl Writer<'_> {
    fn is_full(&self) -> bool {
        self.description.parts.len() + self.description.links.len() > self.flat.params.reduce.max_graph_size
    }

    fn part(&mut self, name: &'static str, number: i64) -> u32 {
        self.description.parts.push((name, number));
        self.description.parts.len() as u32 - 1
    }

    fn subpart(&mut self, whole: u32, name: &'static str) -> u32 {
        let part = self.part(name, 0);
        self.link(whole, 0, Target::Part(part));
        part
    }

    fn link(&mut self, part: u32, role: i64, target: Target) {
        self.description.links.push(Link { part, role, target });
    }

    fn literal(&mut self, part: u32, role: i64, lit: Lit) {
        let (lit, domain) = (self.flat.simplified(lit), self.flat.domain(lit.var));
        // An end of the domain for which the literal is as for no other value.
        let alone = |end: i64, next: Option<i64>| next.is_some_and(|next| lit.holds(end) != lit.holds(next));
        let (min, max) = (domain.min(), domain.max());
        let lit = match lit {
            Lit::TRUE | Lit::FALSE => lit,
            _ if domain.size() == 2 => lit.var.is(if lit.holds(min) { min } else { max }),
            _ if lit == lit.var.is(lit.value) || lit == lit.var.is_not(lit.value) => lit,
            _ if alone(min, domain.values().nth(1)) => lit.var.is(min).signed(lit.holds(min)),
            _ if alone(max, domain.values().nth_back(1)) => lit.var.is(max).signed(lit.holds(max)),
            _ => lit,
        };
        self.link(part, role, Target::Lit(lit));
    }

    /// A constant if the view has only one value.
    fn view(&self, view: View) -> View {
        self.flat.domain(view.var).single().map_or(view, |value| View::constant(view.outer(value)))
    }

    fn numbers(&mut self, part: u32, role: i64, views: &[View]) {
        views.iter().for_each(|&view| self.link(part, role, Target::Number(self.view(view))));
    }

    fn sequence(&mut self, part: u32, views: impl IntoIterator<Item = View>) {
        views.into_iter().zip(0..).for_each(|(view, position)| self.numbers(part, position, &[view]));
    }

    fn peer<'v>(&self, views: impl IntoIterator<Item = &'v View>) -> Var {
        views.into_iter().map(|&view| self.view(view).var).find(|&var| var != Var::ZERO).unwrap_or(Var::ZERO)
    }

    fn symbol(&mut self, part: u32, role: i64, view: View, peer: Var) {
        self.link(part, role, Target::Symbol { view: self.view(view), peer });
    }
}
