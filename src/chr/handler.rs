//! Rules, compiled to a plan of matching for each head that a constraint can take.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Error;
use super::builtin::Builtin;
use super::syntax::{self, Fault, Shape, Tree};
use super::terms::{Functor, Node, Table, Term};

/// The most heads in a rule, which bounds the recursion of matching.
const MAX_HEADS: usize = 16;

/// A set of rules, compiled. Cloning it is cheap.
#[derive(Clone, Debug)]
pub struct Handler(pub(super) Arc<Rules>);

#[derive(Debug)]
pub(super) struct Rules {
    /// The functors and closed terms of the rules, with which every store starts.
    pub table: Table,
    /// The user-defined constraints.
    constraints: FxHashSet<Functor>,
    /// By functor, in the order in which they are tried.
    occurrences: Vec<Vec<Occurrence>>,
    /// The most variables in a rule.
    pub slots: usize,
}

/// A term of a rule. The rule's variables are numbered slots.
#[derive(Debug)]
pub(super) enum Pattern {
    /// A variable that is met for the first time: a head fills it, a body makes a new one.
    Fresh(usize),
    Known(usize),
    Closed(Term),
    Compound(Call),
}

#[derive(Debug)]
pub(super) struct Call {
    pub functor: Functor,
    pub args: Vec<Pattern>,
}

#[derive(Debug)]
pub(super) struct Head {
    pub call: Call,
    /// Its place in the rule as written.
    pub place: usize,
    pub is_removed: bool,
    /// The slots that it shares with earlier heads, through which its candidates are found.
    pub keys: Vec<usize>,
}

/// A rule as it is seen from one head, which comes first in `heads`.
#[derive(Debug)]
pub(super) struct Occurrence {
    pub rule: u32,
    pub heads: Vec<Head>,
    pub guard: Vec<(Builtin, Vec<Pattern>)>,
    pub body: Vec<Call>,
    pub is_propagation: bool,
}

impl Handler {
    /// Compiles rules in the usual CHR syntax.
    ///
    /// # Errors
    /// [`Error::Text`] with the first thing that is wrong.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let rules = syntax::program(text).and_then(|program| Rules::compile(&program));
        rules.map(|rules| Self(Arc::new(rules))).map_err(|fault| fault.locate(text, 1))
    }

    /// The solver for `or(X,Y,Z)` and `neg(X,Y)` over 0 and 1.
    pub fn boolean() -> Self {
        Self::parse(include_str!("handlers/boolean.chr")).expect("the Boolean handler is well formed")
    }

    /// The solver for the partial order `leq(X,Y)`.
    pub fn leq() -> Self {
        Self::parse(include_str!("handlers/leq.chr")).expect("the leq handler is well formed")
    }
}

impl Rules {
    #[inline]
    pub fn occurrences(&self, functor: Functor) -> &[Occurrence] {
        self.occurrences.get(functor).map_or(&[], Vec::as_slice)
    }

    /// Whether a functor can be added to a store.
    pub fn is_goal(&self, functor: Functor) -> bool {
        Builtin::of(functor).map_or_else(|| self.constraints.contains(&functor), Builtin::is_goal)
    }

    fn compile<'a>(program: &syntax::Program<'a>) -> Result<Self, Fault<'a>> {
        let (constraints, occurrences) = Default::default();
        let mut rules = Self { table: Builtin::table(), constraints, occurrences, slots: 0 };
        for &(name, arity) in &program.declared {
            rules.declare(name, name, arity)?;
        }
        if program.declared.is_empty() {
            for head in program.rules.iter().flat_map(|rule| rule.kept.iter().chain(&rule.removed)) {
                let (name, args) = callable(head)?;
                rules.declare(head.at, name, args.len())?;
            }
        }
        for (number, rule) in program.rules.iter().enumerate() {
            let heads: Vec<_> = rule.kept.iter().chain(&rule.removed).collect();
            if let Some(extra) = heads.get(MAX_HEADS) {
                return Err(Fault::new(extra.at, format!("a rule may have at most {MAX_HEADS} heads")));
            }
            // Removed heads come first, so that of two equal constraints the new one goes.
            for active in (rule.kept.len()..heads.len()).chain(0..rule.kept.len()) {
                let mut compiler = Compiler { rules: &mut rules, slots: FxHashMap::default(), count: 0 };
                let occurrence = compiler.occurrence(number as u32, rule, &heads, active)?;
                let (slots, functor) = (compiler.count, occurrence.heads[0].call.functor);
                rules.slots = rules.slots.max(slots);
                rules.occurrences.resize_with(rules.occurrences.len().max(functor + 1), Vec::new);
                rules.occurrences[functor].push(occurrence);
            }
        }
        Ok(rules)
    }

    fn declare<'a>(&mut self, at: &'a str, name: &str, arity: usize) -> Result<(), Fault<'a>> {
        let functor = self.table.functor(name, arity);
        if Builtin::of(functor).is_some() {
            return Err(Fault::new(at, format!("{name}/{arity} is built in and cannot be defined")));
        }
        self.constraints.insert(functor);
        Ok(())
    }
}

/// The name and arguments of a term that stands where a constraint should.
pub(super) fn callable<'t, 'a>(tree: &'t Tree<'a>) -> Result<(&'a str, &'t [Tree<'a>]), Fault<'a>> {
    match &tree.shape {
        Shape::Compound(name, args) => Ok((name, args)),
        Shape::Variable(name) => Err(Fault::new(tree.at, format!("the variable {name} is no constraint"))),
        Shape::Integer(value) => Err(Fault::new(tree.at, format!("the integer {value} is no constraint"))),
    }
}

pub(super) fn unknown_constraint<'a>(at: &'a str, name: &str, arity: usize) -> Fault<'a> {
    Fault::new(at, Error::UnknownConstraint { name: name.into(), arity }.to_string())
}

/// Compiles one occurrence.
struct Compiler<'r, 'a> {
    rules: &'r mut Rules,
    slots: FxHashMap<&'a str, usize>,
    count: usize,
}

impl<'a> Compiler<'_, 'a> {
    fn occurrence(
        &mut self,
        number: u32,
        rule: &syntax::Rule<'a>,
        written: &[&Tree<'a>],
        active: usize,
    ) -> Result<Occurrence, Fault<'a>> {
        let mut heads = vec![self.head(written[active], active, rule)?];
        let mut places: Vec<_> = (0..written.len()).filter(|&place| place != active).collect();
        while !places.is_empty() {
            // A head that shares a variable with the earlier ones is found through that variable.
            let linked = places.iter().position(|&place| !self.keys(written[place]).is_empty());
            let place = places.remove(linked.unwrap_or(0));
            heads.push(self.head(written[place], place, rule)?);
        }
        let guard = rule.guard.iter().map(|test| self.test(test)).collect::<Result<_, _>>()?;
        let body = rule.body.iter().map(|goal| self.goal(goal)).collect::<Result<_, _>>()?;
        Ok(Occurrence { rule: number, heads, guard, body, is_propagation: rule.removed.is_empty() })
    }

    fn keys(&self, tree: &Tree<'a>) -> Vec<usize> {
        match &tree.shape {
            Shape::Variable(name) => self.slots.get(name).copied().into_iter().collect(),
            Shape::Integer(_) => Vec::new(),
            Shape::Compound(_, args) => args.iter().flat_map(|arg| self.keys(arg)).collect(),
        }
    }

    fn head(&mut self, tree: &Tree<'a>, place: usize, rule: &syntax::Rule) -> Result<Head, Fault<'a>> {
        let keys = self.keys(tree);
        let call = self.goal(tree)?;
        if Builtin::of(call.functor).is_some() {
            return Err(Fault::new(tree.at, "a built-in constraint cannot be a head"));
        }
        Ok(Head { call, place, is_removed: place >= rule.kept.len(), keys })
    }

    fn goal(&mut self, tree: &Tree<'a>) -> Result<Call, Fault<'a>> {
        let (name, args) = callable(tree)?;
        let call = self.call(name, args);
        if !self.rules.is_goal(call.functor) {
            return Err(unknown_constraint(tree.at, name, args.len()));
        }
        Ok(call)
    }

    fn test(&mut self, tree: &Tree<'a>) -> Result<(Builtin, Vec<Pattern>), Fault<'a>> {
        let (name, args) = callable(tree)?;
        let known = self.count;
        let Call { functor, mut args } = self.call(name, args);
        let is_simple = |arg: &Pattern| !matches!(arg, Pattern::Compound(_));
        let cause = match Builtin::of(functor) {
            None | Some(Builtin::Is | Builtin::Function(_)) => {
                format!("{name}/{} is not a test that a guard can make", args.len())
            }
            _ if self.count > known => "every variable of a guard must occur in a head".into(),
            Some(test @ Builtin::Compare(_)) => return Ok((test, args)),
            Some(Builtin::Equal | Builtin::Identical) if args.iter().any(is_simple) => {
                args.sort_by_key(|arg| !is_simple(arg));
                return Ok((Builtin::Identical, args));
            }
            Some(test) if args.iter().all(is_simple) => return Ok((test, args)),
            Some(_) => format!("here `{name}` needs a variable, or a term without variables"),
        };
        Err(Fault::new(tree.at, cause))
    }

    fn call(&mut self, name: &str, args: &[Tree<'a>]) -> Call {
        let functor = self.rules.table.functor(name, args.len());
        Call { functor, args: args.iter().map(|arg| self.pattern(arg)).collect() }
    }

    fn pattern(&mut self, tree: &Tree<'a>) -> Pattern {
        match &tree.shape {
            Shape::Variable(name) => {
                if let Some(&slot) = self.slots.get(name) {
                    return Pattern::Known(slot);
                }
                if *name != "_" {
                    self.slots.insert(name, self.count);
                }
                self.count += 1;
                Pattern::Fresh(self.count - 1)
            }
            Shape::Integer(value) => Pattern::Closed(self.rules.table.intern(Node::Integer(*value))),
            Shape::Compound(name, args) => {
                let call = self.call(name, args);
                let closed = |arg: &Pattern| if let Pattern::Closed(term) = *arg { Some(term) } else { None };
                match call.args.iter().map(closed).collect() {
                    Some(args) => {
                        Pattern::Closed(self.rules.table.intern(Node::Compound(call.functor, args)))
                    }
                    None => Pattern::Compound(call),
                }
            }
        }
    }
}
