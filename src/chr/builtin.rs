//! The functors that mean something without a rule, and arithmetic.

use super::terms::{Causes, Functor, Node, Table, Term, Terms};

#[derive(Clone, Copy, Debug)]
pub(super) enum Builtin {
    Equal,
    True,
    Fail,
    Is,
    Compare(fn(&i64, &i64) -> bool),
    Identical,
    Different,
    Ground,
    Nonvar,
    Integer,
    /// An operation on one or two integers; a missing second one is 0.
    Function(fn(i64, i64) -> Option<i64>),
}

/// The built-in functors. They take the first numbers in every table of terms.
const BUILTINS: &[(&str, usize, Builtin)] = &[
    ("=", 2, Builtin::Equal),
    ("true", 0, Builtin::True),
    ("fail", 0, Builtin::Fail),
    ("false", 0, Builtin::Fail),
    ("is", 2, Builtin::Is),
    ("<", 2, Builtin::Compare(i64::lt)),
    ("=<", 2, Builtin::Compare(i64::le)),
    (">", 2, Builtin::Compare(i64::gt)),
    (">=", 2, Builtin::Compare(i64::ge)),
    ("=:=", 2, Builtin::Compare(i64::eq)),
    ("=\\=", 2, Builtin::Compare(i64::ne)),
    ("==", 2, Builtin::Identical),
    ("\\==", 2, Builtin::Different),
    ("ground", 1, Builtin::Ground),
    ("nonvar", 1, Builtin::Nonvar),
    ("integer", 1, Builtin::Integer),
    ("number", 1, Builtin::Integer),
    ("+", 2, Builtin::Function(i64::checked_add)),
    ("-", 2, Builtin::Function(i64::checked_sub)),
    ("*", 2, Builtin::Function(i64::checked_mul)),
    ("//", 2, Builtin::Function(i64::checked_div)),
    ("mod", 2, Builtin::Function(modulo)),
    ("min", 2, Builtin::Function(|a, b| Some(a.min(b)))),
    ("max", 2, Builtin::Function(|a, b| Some(a.max(b)))),
    ("-", 1, Builtin::Function(|a, _| a.checked_neg())),
    ("abs", 1, Builtin::Function(|a, _| a.checked_abs())),
];

pub(super) const EQUAL: Functor = 0;
pub(super) const TRUE: Functor = 1;

/// The most operators and operands in a term that is evaluated.
const MAX_EXPRESSION: usize = 500;

/// The remainder with the sign of the divisor, as in Prolog.
fn modulo(a: i64, b: i64) -> Option<i64> {
    let remainder = (b != 0).then(|| a.wrapping_rem(b))?;
    Some(if remainder != 0 && (remainder < 0) != (b < 0) { remainder + b } else { remainder })
}

impl Builtin {
    /// A table of terms that knows the built-in functors.
    pub fn table() -> Table {
        let mut table = Table::default();
        for &(name, arity, _) in BUILTINS {
            table.functor(name, arity);
        }
        table
    }

    #[inline]
    pub fn of(functor: Functor) -> Option<Self> {
        BUILTINS.get(functor).map(|entry| entry.2)
    }

    /// Whether it can be imposed, rather than only tested.
    pub fn is_goal(self) -> bool {
        matches!(self, Self::Equal | Self::True | Self::Fail | Self::Is | Self::Compare(_))
    }
}

/// Whether goals of this functor may stay in the store, to be woken by their variables.
#[inline]
pub(super) fn waits(functor: Functor) -> bool {
    !matches!(Builtin::of(functor), Some(Builtin::Equal | Builtin::True | Builtin::Fail))
}

/// The result of an arithmetic functor on the values of its arguments, if there is one.
pub(super) fn calculate(functor: Functor, mut args: impl Iterator<Item = Option<i64>>) -> Option<i64> {
    let Some(Builtin::Function(function)) = Builtin::of(functor) else { return None };
    function(args.next()??, args.next().unwrap_or(Some(0))?)
}

/// The value of a term under the bindings, if it has one.
pub(super) fn evaluate(terms: &Terms, term: Term, causes: &mut impl Causes) -> Option<i64> {
    fn value(terms: &Terms, term: Term, causes: &mut impl Causes, room: &mut usize) -> Option<i64> {
        *room = room.checked_sub(1)?;
        terms.charge(1);
        match terms.table.node(terms.resolve(term, causes))? {
            Node::Integer(value) => Some(*value),
            Node::Compound(functor, args) => {
                calculate(*functor, args.iter().map(|&arg| value(terms, arg, causes, room)))
            }
        }
    }
    value(terms, term, causes, &mut { MAX_EXPRESSION })
}
