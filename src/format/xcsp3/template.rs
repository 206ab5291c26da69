//! Applies a template to arguments, which gives the lists, matrices and conditions of one constraint.

use std::cell::{OnceCell, RefCell};
use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::node::{Node, once};
use super::terms::{Scope, Term, parameter_number};
use crate::format::cursor::Cursor;
use crate::format::error::{Fault, Parsed, Position};
use crate::format::limits::{self, Budget};
use crate::format::xml::Element;
use crate::model::{Condition, Domain, Expr, Relation, Table};

/// The lists of `element` constraints and the tables, each stored once.
#[derive(Default)]
pub(super) struct Pool {
    lists: RefCell<FxHashSet<Arc<[Expr]>>>,
    /// By their hashes, which are too costly to compute again when the map grows.
    tables: RefCell<FxHashMap<u64, Arc<Table>>>,
}

impl Pool {
    /// `table`, or an equal one that came before it; and whether one did.
    pub fn table(&self, table: Table) -> (Arc<Table>, bool) {
        let (table, mut tables) = (Arc::new(table), self.tables.borrow_mut());
        let known = tables.entry(FxBuildHasher.hash_one(&table)).or_insert_with(|| table.clone());
        if !Arc::ptr_eq(known, &table) && *known == table { (known.clone(), true) } else { (table, false) }
    }
}

/// One use of a template. Outside a group or a slide there are no arguments.
pub(super) struct Application<'a> {
    pub scope: Scope<'a>,
    pub pool: &'a Pool,
    pub budget: &'a Budget,
    pub warnings: &'a RefCell<Vec<Fault>>,
    pub arguments: &'a [Term],
    /// Those that `%...` stands for, in a group.
    pub rest: Option<&'a [Term]>,
    /// The text of `<args>`, in a group.
    pub written: Option<Cursor<'a>>,
    pub at: Position,
}

impl Application<'_> {
    pub fn fault(&self, node: &Node, cause: impl std::fmt::Display) -> Fault {
        let at = if self.arguments.is_empty() { node.element.at } else { self.at };
        at.fault(format_args!("<{}> {cause}", node.name()))
    }

    pub fn spend(&self, items: usize) -> Parsed<()> {
        self.budget.spend(items, self.at)
    }

    /// Checks that a list of `length` may grow by `count` items.
    pub fn afford(&self, length: usize, count: usize) -> Parsed<()> {
        limits::LIST.check(length.saturating_add(count), self.at).and_then(|()| self.spend(count))
    }

    /// Warns, unless the same has been said before.
    pub fn warn(&self, warning: Fault) {
        let mut warnings = self.warnings.borrow_mut();
        if warnings.iter().all(|earlier| earlier.cause != warning.cause) {
            warnings.push(warning);
        }
    }

    /// `expr` with the arguments in place of the parameters.
    pub fn bind(&self, expr: &Expr) -> Parsed<Expr> {
        let argument = |number: usize| match self.arguments.get(number) {
            Some(Term::Item(item)) => Ok(item),
            Some(_) => Err(self.at.fault(format_args!("the argument for %{number} is not a single item"))),
            None => Err(self.at.fault(format_args!("there is no argument for %{number}"))),
        };
        self.budget.substitute(expr, self.at, &|var| parameter_number(var).map(argument).transpose())
    }

    /// The argument for `item`, if that is a parameter and nothing more.
    fn argument(&self, item: &Expr) -> Option<&Term> {
        self.arguments.get(parameter_number(item.as_var()?)?)
    }

    /// The arguments that `term` stands for, or else itself.
    fn in_place_of<'t>(&'t self, term: &'t Term) -> &'t [Term] {
        let arguments = match term {
            Term::Item(item) => self.argument(item).map(std::slice::from_ref),
            Term::Rest => self.rest,
            _ => None,
        };
        arguments.unwrap_or(std::slice::from_ref(term))
    }

    /// The content of `<args>`. A slice or a repeat is many arguments; an interval, a set, or a run of
    /// tuples is one.
    pub fn arguments_in(&self, args: &Element) -> Parsed<Vec<Term>> {
        let terms = self.scope.arguments(args.cursor())?;
        let mut arguments = Vec::with_capacity(terms.len());
        for term in terms {
            match term {
                Term::Item(item) => arguments.push(Term::Item(self.bind(&item)?)),
                Term::Many { items, .. } => {
                    self.spend(items.len())?;
                    arguments.extend(items.into_iter().map(Term::Item));
                }
                Term::Rest => return Err(args.fault("cannot hold %...")),
                whole => arguments.push(whole),
            }
        }
        Ok(arguments)
    }

    /// The text of a run of tuples, and the place for its terms, if `node` holds only a parameter for one.
    pub fn given_rows(&self, node: &Node) -> Option<(Cursor<'_>, &OnceCell<Vec<Term>>)> {
        let (written, parameter) = (self.written?, node.element.text().trim_ascii().strip_prefix('%')?);
        let given = match parameter {
            "..." => self.rest?,
            number => std::slice::from_ref(self.arguments.get(number.parse::<usize>().ok()?)?),
        };
        let [Term::Rows { span, terms }] = given else { return None };
        Some((written.part(span.clone()), terms))
    }

    fn terms<'n>(&'n self, node: &'n Node) -> Parsed<&'n [Term]> {
        let (cursor, terms) = self.given_rows(node).unwrap_or_else(|| (node.element.cursor(), &node.terms));
        once(terms, || self.scope.terms(cursor)).map(Vec::as_slice)
    }

    fn expand(&self, node: &Node, terms: &[Term]) -> Parsed<Vec<Expr>> {
        let mut list = Vec::with_capacity(terms.len());
        for term in terms.iter().flat_map(|term| self.in_place_of(term)) {
            self.append(node, term, &mut list)?;
        }
        limits::LIST.check(list.len(), self.at).and(Ok(list))
    }

    fn append(&self, node: &Node, term: &Term, list: &mut Vec<Expr>) -> Parsed<()> {
        let length = list.len();
        let afford = |count| self.afford(length, count);
        match term {
            Term::Item(item) => list.push(self.bind(item)?),
            Term::Many { items, .. } => afford(items.len()).map(|()| list.extend_from_slice(items))?,
            &Term::Range(low, high) => {
                afford(usize::try_from(high - low + 1).unwrap_or(usize::MAX))?;
                if high == Domain::INFINITY {
                    return Err(self.fault(node, "has an endless range where a list is expected"));
                }
                list.extend((low..=high).map(Expr::Const));
            }
            Term::Rest => return Err(self.fault(node, "has %... outside a group")),
            Term::Set(_) => return Err(self.fault(node, "has a set where a list is expected")),
            Term::Tuple(_) | Term::Rows { .. } => {
                return Err(self.fault(node, "has a tuple where a list is expected"));
            }
        }
        Ok(())
    }

    pub fn list(&self, node: &Node) -> Parsed<Vec<Expr>> {
        self.expand(node, self.terms(node)?)
    }

    /// A list that must have `length` items.
    pub fn list_of(&self, node: &Node, length: usize) -> Parsed<Vec<Expr>> {
        self.list(node).and_then(|list| self.sized(node, list, length))
    }

    pub fn sized<T>(&self, node: &Node, items: Vec<T>, length: usize) -> Parsed<Vec<T>> {
        if items.len() == length {
            Ok(items)
        } else {
            Err(self.fault(node, format_args!("has {} items where {length} are needed", items.len())))
        }
    }

    pub fn item(&self, node: &Node) -> Parsed<Expr> {
        Ok(self.list_of(node, 1)?.remove(0))
    }

    pub fn constants(&self, node: &Node, list: Vec<Expr>) -> Parsed<Vec<i64>> {
        list.iter()
            .map(Expr::as_const)
            .collect::<Option<_>>()
            .ok_or_else(|| self.fault(node, "takes only integers"))
    }

    /// The integers of an optional child.
    pub fn integers(&self, node: Option<&Node>) -> Parsed<Vec<i64>> {
        node.map_or(Ok(Vec::new()), |node| self.constants(node, self.list(node)?))
    }

    /// The items that `make` gives, stored once for all constraints that have the same.
    pub fn shared(&self, node: &Node, make: impl FnOnce() -> Parsed<Vec<Expr>>) -> Parsed<Arc<[Expr]>> {
        if let Some(known) = node.shared.get() {
            return Ok(known.clone());
        }
        let (list, mut lists) = (make()?, self.pool.lists.borrow_mut());
        let shared = lists.get(&list[..]).cloned().unwrap_or_else(|| list.into());
        lists.insert(shared.clone());
        Ok(if node.element.text().contains('%') {
            shared
        } else {
            node.shared.get_or_init(|| shared).clone()
        })
    }

    /// The width of a matrix; 1 if it is empty.
    pub fn columns(&self, node: &Node) -> Parsed<usize> {
        match self.terms(node)? {
            [Term::Many { columns: Some(columns @ 1..), .. }] => Ok(*columns),
            [] => Ok(1),
            [Term::Item(Expr::Var(cell))] if parameter_number(*cell).is_none() => Ok(1),
            [Term::Tuple(first), ..] => Ok(self.expand(node, first)?.len()),
            _ => Err(self.fault(node, "needs rows in parentheses, or a slice with two free dimensions")),
        }
    }

    /// Rows of one length.
    pub fn matrix(&self, node: &Node) -> Parsed<Vec<Vec<Expr>>> {
        let columns = self.columns(node)?;
        let row = |term: &Term| match term {
            Term::Tuple(row) if columns > 0 => self.sized(node, self.expand(node, row)?, columns),
            _ => Err(self.fault(node, "needs each row in parentheses, and none empty")),
        };
        match self.terms(node)? {
            [Term::Many { .. } | Term::Item(_)] => {
                Ok(self.list(node)?.chunks(columns).map(<[_]>::to_vec).collect())
            }
            rows => rows.iter().map(row).collect(),
        }
    }

    /// A matrix whose rows and columns play the same part, so that any one slice can be taken as a row.
    pub fn symmetric_matrix(&self, node: &Node) -> Parsed<Vec<Vec<Expr>>> {
        match self.terms(node)? {
            [Term::Many { is_line: true, .. }] => Ok(vec![self.list(node)?]),
            _ => self.matrix(node),
        }
    }

    pub fn is_matrix(&self, node: &Node) -> Parsed<bool> {
        Ok(matches!(self.terms(node)?.first(), Some(Term::Tuple(_))))
    }

    /// Integers, variables and intervals, as the conditions of being equal to or within them.
    pub fn amounts(&self, node: &Node) -> Parsed<Vec<Condition>> {
        self.amounts_of(node, self.terms(node)?)
    }

    /// Amounts as a matrix.
    pub fn amount_rows(&self, node: &Node) -> Parsed<Vec<Vec<Condition>>> {
        let row = |term: &Term| match term {
            Term::Tuple(row) => self.amounts_of(node, row),
            _ => Err(self.fault(node, "needs each row in parentheses")),
        };
        if self.is_matrix(node)? {
            return self.terms(node)?.iter().map(row).collect();
        }
        Ok(self
            .matrix(node)?
            .into_iter()
            .map(|row| row.into_iter().map(Condition::equals).collect())
            .collect())
    }

    fn amounts_of(&self, node: &Node, terms: &[Term]) -> Parsed<Vec<Condition>> {
        let mut amounts = Vec::new();
        for term in terms.iter().flat_map(|term| self.in_place_of(term)) {
            let mut items = Vec::new();
            match self.members(term)? {
                Some(values) => amounts.push(Condition::In(values)),
                None => self.append(node, term, &mut items)?,
            }
            amounts.extend(items.into_iter().map(Condition::equals));
        }
        Ok(amounts)
    }

    /// A copy of the values of an interval or a set.
    fn members(&self, term: &Term) -> Parsed<Option<Domain>> {
        term.values().map(|values| self.spend(values.ranges().len()).and(Ok(values))).transpose()
    }

    pub fn conditions(&self, node: &Node) -> Parsed<Vec<Condition>> {
        let bind = |condition: &Condition| {
            let Condition::Compare(relation, operand) = condition else { return Ok(condition.clone()) };
            Ok(match (relation, self.argument(operand).map_or(Ok(None), |term| self.members(term))?) {
                (Relation::Eq, Some(values)) => Condition::In(values),
                (Relation::Ne, Some(values)) => Condition::NotIn(values),
                _ => Condition::Compare(*relation, self.bind(operand)?),
            })
        };
        once(&node.conditions, || self.scope.conditions(node.element.cursor()))?.iter().map(bind).collect()
    }

    pub fn condition(&self, node: &Node) -> Parsed<Condition> {
        Ok(self.sized(node, self.conditions(node)?, 1)?.remove(0))
    }

    /// The whole text as one expression, in which blanks may stand anywhere.
    pub fn expression(&self, node: &Node) -> Parsed<Expr> {
        let parse = || {
            let mut cursor = node.element.cursor();
            let expr = self.scope.expression(&mut cursor)?;
            cursor.expect_end().and(Ok(vec![Term::Item(expr)]))
        };
        self.sized(node, self.expand(node, once(&node.terms, parse)?)?, 1).map(|mut items| items.remove(0))
    }

    /// All values that the items can take, which must be variables or integers.
    pub fn alphabet(&self, node: &Node, list: &[Expr]) -> Parsed<Domain> {
        let domains = list.iter().map(|item| self.scope.domain(item)).collect::<Option<FxHashSet<_>>>();
        let domains = domains.ok_or_else(|| self.fault(node, "takes no expressions in this form"))?;
        Ok(Domain::from_ranges(domains.iter().flat_map(Domain::ranges).copied()))
    }

    /// The values of `domain` one by one.
    pub fn listed(&self, domain: Domain) -> Parsed<Vec<i64>> {
        self.afford(0, usize::try_from(domain.size()).unwrap_or(usize::MAX))
            .map(|()| domain.values().collect())
    }
}
