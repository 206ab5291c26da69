//! A store after additions and deletions, against a fresh store and against the meaning of its constraints.

use std::collections::BTreeSet;

use crate::rounds::rounds;
use fastrand::Rng;
use nogood::chr::{Error, Handler, Label, Store, Term};

const VARIABLES: usize = 5;

#[derive(Clone, Debug)]
enum Arg {
    Variable(usize),
    Integer(i64),
    Pair(Box<[Arg; 2]>),
}

#[derive(Clone, Debug)]
struct Goal {
    name: &'static str,
    args: Vec<Arg>,
    labels: Vec<Label>,
}

struct World {
    store: Store,
    variables: Vec<Term>,
}

impl World {
    fn new<'a>(handler: &Handler, goals: impl IntoIterator<Item = &'a Goal>) -> Self {
        let mut store = Store::new(handler);
        let variables = (0..VARIABLES).map(|_| store.variable()).collect();
        let mut world = Self { store, variables };
        goals.into_iter().for_each(|goal| world.add(goal).unwrap());
        world
    }

    fn term(&mut self, arg: &Arg) -> Term {
        match arg {
            Arg::Variable(index) => self.variables[*index],
            Arg::Integer(value) => self.store.integer(*value),
            Arg::Pair(args) => {
                let args = [self.term(&args[0]), self.term(&args[1])];
                self.store.compound("pair", &args)
            }
        }
    }

    fn add(&mut self, goal: &Goal) -> Result<(), Error> {
        let args: Vec<_> = goal.args.iter().map(|arg| self.term(arg)).collect();
        match goal.name {
            "=" => self.store.equal(args[0], args[1], &goal.labels),
            name => self.store.add(name, &args, &goal.labels),
        }
    }

    /// The integer that a term is, or else the first variable that is equal to it.
    fn name(&self, term: Term) -> String {
        let first = self.variables.iter().position(|&variable| self.store.are_equal(variable, term));
        self.store.value(term).map_or(format!("{first:?}"), |value| value.to_string())
    }

    /// The bindings and the sorted constraints, if the store is consistent.
    fn contents(&self) -> Option<(Vec<String>, Vec<String>)> {
        let names = |terms: &[Term]| terms.iter().map(|&term| self.name(term)).collect::<Vec<_>>();
        let mut constraints: Vec<_> =
            self.store.constraints().map(|(name, args)| format!("{name}{:?}", names(args))).collect();
        constraints.sort();
        self.store.is_consistent().then(|| (names(&self.variables), constraints))
    }
}

/// What the random goals for a handler are made of.
struct Language {
    constraints: &'static [(&'static str, usize)],
    integers: i64,
    has_pairs: bool,
}

impl Language {
    fn arg(&self, rng: &mut Rng) -> Arg {
        match rng.u8(..6) {
            0 => Arg::Integer(rng.i64(0..self.integers)),
            1 if self.has_pairs => Arg::Pair(Box::new([self.arg(rng), self.arg(rng)])),
            _ => Arg::Variable(rng.usize(..VARIABLES)),
        }
    }

    /// Makes random changes, and calls `check` with the surviving goals after each. Some changes are
    /// cut short by a small step limit, and left for the next one to finish.
    fn explore(&self, handler: &Handler, check: impl Fn(&World, &[Goal])) {
        let mut failures = 0;
        for seed in 0..rounds(300) {
            let mut rng = Rng::with_seed(seed);
            let (mut world, mut goals) = (World::new(handler, []), Vec::<Goal>::new());
            for _ in 0..40 {
                world.store.set_step_limit(if rng.u8(..8) == 0 { rng.u64(..4) } else { 1_000_000 });
                let mut labels: Vec<_> = (0..rng.usize(1..3)).map(|_| rng.u64(..10)).collect();
                let result = if rng.u8(..10) < if world.store.is_consistent() { 2 } else { 7 } {
                    if let Some(last) = goals.last().filter(|_| rng.bool()) {
                        labels.clone_from(&last.labels);
                    }
                    goals.retain(|goal| !goal.labels.iter().any(|label| labels.contains(label)));
                    world.store.delete(&labels)
                } else {
                    let &(name, arity) = rng.choice(self.constraints).unwrap();
                    labels.truncate(if rng.u8(..20) == 0 { 0 } else { 2 });
                    goals.push(Goal { name, args: (0..arity).map(|_| self.arg(&mut rng)).collect(), labels });
                    world.add(goals.last().unwrap())
                };
                if result.is_ok() {
                    failures += u64::from(!world.store.is_consistent());
                    check(&world, &goals);
                }
            }
        }
        assert!(failures > 100, "too few inconsistent stores to test explanations");
    }

    fn agrees_with_a_fresh_store(&self, handler: &Handler) {
        self.explore(handler, |world, goals| {
            assert_eq!(world.contents(), World::new(handler, goals).contents(), "{goals:?}");
            if let Some(blamed) = blamed(world, goals) {
                assert!(!World::new(handler, blamed).store.is_consistent(), "{goals:?}");
            }
        });
    }
}

/// The goals that the explanation justifies, if there is one.
fn blamed<'a>(world: &World, goals: &'a [Goal]) -> Option<Vec<&'a Goal>> {
    let labels: BTreeSet<_> = world.store.explanation()?.into_iter().collect();
    Some(goals.iter().filter(|goal| goal.labels.iter().all(|label| labels.contains(label))).collect())
}

#[test]
fn leq_agrees_with_a_fresh_store() {
    let constraints = &[("leq", 2), ("leq", 2), ("leq", 2), ("=", 2)];
    Language { constraints, integers: 2, has_pairs: false }.agrees_with_a_fresh_store(&Handler::leq());
}

#[test]
fn unification_agrees_with_a_fresh_store() {
    let handler = Handler::parse("p(pair(X,Y)) <=> p(X), p(Y). p(X) \\ p(X) <=> true. p(0), q(1) ==> fail.");
    let constraints = &[("=", 2), ("=", 2), ("p", 1), ("q", 1)];
    Language { constraints, integers: 2, has_pairs: true }.agrees_with_a_fresh_store(&handler.unwrap());
}

#[test]
fn guards_and_three_heads_agree_with_a_fresh_store() {
    let text = "
        low(X), low(Y) ==> X < Y | gap(X,Y).
        edge(X,Y), edge(Y,Z), edge(Z,X) ==> triangle(X).
        gap(X,Y) \\ gap(X,Y) <=> true.
        triangle(X), low(X) ==> X \\== 1 | fail.";
    let constraints = &[("=", 2), ("edge", 2), ("edge", 2), ("low", 1), ("<", 2), ("is", 2)];
    let language = Language { constraints, integers: 3, has_pairs: false };
    language.agrees_with_a_fresh_store(&Handler::parse(text).unwrap());
}

/// The 0/1 assignments, as bit sets, that satisfy Boolean goals.
fn models<'a>(goals: impl IntoIterator<Item = &'a Goal> + Clone) -> Vec<i64> {
    let holds = |bits: i64, goal: &Goal| {
        let value = |index: usize| match goal.args[index] {
            Arg::Variable(variable) => bits >> variable & 1,
            Arg::Integer(value) => value,
            Arg::Pair(_) => unreachable!(),
        };
        match goal.name {
            "or" => value(0) | value(1) == value(2),
            "neg" => value(0) != value(1),
            _ => value(0) == value(1),
        }
    };
    (0..1 << VARIABLES).filter(|&bits| goals.clone().into_iter().all(|goal| holds(bits, goal))).collect()
}

/// The Boolean handler is not confluent, so its stores are compared by what they mean.
#[test]
fn a_boolean_store_means_what_its_survivors_mean() {
    let language =
        Language { constraints: &[("or", 3), ("neg", 2), ("=", 2)], integers: 2, has_pairs: false };
    language.explore(&Handler::boolean(), |world, goals| {
        if let Some(blamed) = blamed(world, goals) {
            return assert!(models(blamed).is_empty(), "{goals:?}");
        }
        let arg = |&term: &Term| match world.store.value(term) {
            Some(value) => Arg::Integer(value),
            None => {
                Arg::Variable(world.variables.iter().position(|&v| world.store.are_equal(v, term)).unwrap())
            }
        };
        let goal = |name, args| Goal { name, args, labels: Vec::new() };
        let bindings =
            world.variables.iter().enumerate().map(|(i, v)| goal("=", vec![Arg::Variable(i), arg(v)]));
        let constraints = world.store.constraints().map(|(name, args)| {
            assert!(args[..2].iter().all(|&arg| world.store.value(arg).is_none()), "a rule still applies");
            goal(if name == "or" { "or" } else { "neg" }, args.iter().map(arg).collect())
        });
        assert_eq!(models(&bindings.chain(constraints).collect::<Vec<_>>()), models(goals), "{goals:?}");
    });
}

/// What comes back while the store is inconsistent must wait, and not be lost by later deletions.
#[test]
fn every_order_of_deletions_agrees_with_a_fresh_store() {
    let handler = Handler::leq();
    let (variable, integer) = (Arg::Variable, Arg::Integer);
    let goals = [
        ("leq", [variable(0), variable(1)]),
        ("=", [variable(2), integer(0)]),
        ("=", [variable(0), variable(1)]),
        ("=", [variable(2), integer(1)]),
    ];
    let goal =
        |((name, args), label): ((_, [Arg; 2]), _)| Goal { name, args: args.into(), labels: vec![label] };
    let goals: Vec<_> = goals.into_iter().zip(0..).map(goal).collect();
    // Two bits for each goal tell in which of four rounds it is deleted.
    for schedule in 0..256 {
        let mut world = World::new(&handler, &goals);
        let round_of = |label: Label| schedule >> (2 * label) & 3;
        for round in 0..4 {
            world
                .store
                .delete(&(0..4).filter(|&label| round_of(label) == round).collect::<Vec<_>>())
                .unwrap();
            let survivors = goals.iter().filter(|goal| round_of(goal.labels[0]) > round);
            assert_eq!(world.contents(), World::new(&handler, survivors).contents(), "{schedule}");
        }
    }
}

#[test]
fn deletion_does_not_recompute_the_rest() {
    let mut store = Store::new(&Handler::leq());
    let chain: Vec<_> = (0..22).map(|_| store.variable()).collect();
    store.add("leq", &chain[..2], &[1]).unwrap();
    for pair in chain[2..].windows(2) {
        store.add("leq", pair, &[2]).unwrap();
    }
    store.set_step_limit(1);
    assert_eq!(store.delete(&[1]), Ok(()));
    assert_eq!(store.constraints().count(), 20 * 19 / 2);
}

#[test]
fn an_endless_handler_stops_and_can_be_deleted() {
    for text in [
        "a(X) <=> a(X).",
        "a(X) ==> a(Y).",
        "a(X) <=> a(f(X,X)).",
        "a(X) <=> X = f(Y,Y), a(Y).",
        "a(_), a(_), a(_), a(_), a(_), a(X) ==> X > 0 | true. a(X) ==> a(Y).",
    ] {
        let mut store = Store::new(&Handler::parse(text).unwrap());
        store.set_step_limit(5000);
        let x = store.variable();
        assert_eq!(store.add("a", &[x], &[1]), Err(Error::StepLimit { steps: 5000 }), "{text}");
        assert_eq!(store.delete(&[1]), Ok(()));
        assert_eq!(store.constraints().count(), 0);
    }
}
