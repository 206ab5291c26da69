//! Random formulas with the structure that each technique looks for.

use fastrand::Rng;

pub type Clause = Vec<i32>;

pub fn literal(random: &mut Rng, variables: i32) -> i32 {
    random.i32(1..=variables) * if random.bool() { 1 } else { -1 }
}

/// Whether an assignment, given by a bit for each variable, makes a literal true.
pub fn holds(model: u32, literal: i32) -> bool {
    (model >> (literal.abs() - 1) & 1 == 1) == (literal > 0)
}

/// All models, by brute force.
pub fn models(variables: i32, formula: &[Clause]) -> Vec<u32> {
    let mut models: Vec<u32> = (0..1 << variables).collect();
    for clause in formula {
        models.retain(|&model| clause.iter().any(|&literal| holds(model, literal)));
    }
    models
}

/// A clause that may repeat a variable.
pub fn clause(random: &mut Rng, variables: i32, length: usize) -> Clause {
    (0..length).map(|_| literal(random, variables)).collect()
}

/// One of the families, of a size that takes tens to hundreds of conflicts.
pub fn any(random: &mut Rng) -> Vec<Clause> {
    let mut formula = match random.u32(..5) {
        0 => uniform(random),
        1 => colouring(random),
        2 => parities(random),
        _ => miter(random),
    };
    random.shuffle(&mut formula);
    formula.iter_mut().for_each(|clause| random.shuffle(clause));
    formula
}

/// Mostly ternary clauses, near the threshold of satisfiability.
fn uniform(random: &mut Rng) -> Vec<Clause> {
    let variables = random.i32(5..70);
    let lengths = [2, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 4, 6];
    let count = variables * random.i32(36..46) / 10;
    (0..count)
        .map(|_| {
            let length = lengths[random.usize(..lengths.len())];
            clause(random, variables, length)
        })
        .collect()
}

/// The colouring of a dense graph, with pairwise at-most-one constraints.
fn colouring(random: &mut Rng) -> Vec<Clause> {
    let (nodes, colours) = (random.i32(6..13), random.i32(3..6));
    let has = |node: i32, colour: i32| node * colours + colour + 1;
    let mut formula = Vec::new();
    for node in 0..nodes {
        formula.push((0..colours).map(|colour| has(node, colour)).collect());
        for colour in 0..colours {
            formula.extend((0..colour).map(|other| vec![-has(node, colour), -has(node, other)]));
        }
        for neighbour in (0..node).filter(|_| random.u32(..10) < 7) {
            formula.extend((0..colours).map(|colour| vec![-has(node, colour), -has(neighbour, colour)]));
        }
    }
    formula
}

/// The clauses that say that an even number of the literals is true.
pub fn even(literals: &[i32]) -> impl Iterator<Item = Clause> {
    let odd_sets = (0..1u32 << literals.len()).filter(|set| set.count_ones() % 2 == 1);
    odd_sets.map(|set| {
        literals.iter().zip(0..).map(|(&lit, bit)| if set >> bit & 1 == 1 { -lit } else { lit }).collect()
    })
}

fn parities(random: &mut Rng) -> Vec<Clause> {
    let variables = random.i32(6..22);
    let mut formula = Vec::new();
    for _ in 0..variables {
        let length = random.usize(2..6);
        formula.extend(even(&clause(random, variables, length)));
    }
    formula
}

/// The clauses of an AND, XOR or if-then-else gate, by `kind`.
pub fn gate(kind: u32, output: i32, inputs: &[i32]) -> Vec<Clause> {
    match (kind, inputs) {
        (0, &[c, t, e]) => {
            vec![vec![-c, -t, output], vec![-c, t, -output], vec![c, -e, output], vec![c, e, -output]]
        }
        (1, _) => even(&[inputs, &[output]].concat()).collect(),
        _ => {
            let base = inputs.iter().map(|input| -input).chain([output]).collect();
            inputs.iter().map(|&input| vec![-output, input]).chain([base]).collect()
        }
    }
}

/// Two copies of a circuit, now and then with a fault, and the claim that their outputs differ.
fn miter(random: &mut Rng) -> Vec<Clause> {
    let (inputs, gates) = (random.i32(4..12), random.i32(8..40));
    let twin = |lit: i32| if lit.abs() <= inputs { lit } else { lit + gates * lit.signum() };
    let mut formula = Vec::new();
    for output in inputs + 1..=inputs + gates {
        let (kind, arity) = (random.u32(..3), [1, 2, 2, 3, 3, 3, 4][random.usize(..7)]);
        let mut wires = clause(random, output - 1, arity);
        formula.extend(gate(kind, output, &wires));
        if random.i32(..).rem_euclid(3 * gates) == 0 {
            wires[0] = literal(random, output - 1);
        }
        formula.extend(gate(kind, twin(output), &wires.into_iter().map(twin).collect::<Clause>()));
    }
    let differences: Clause = (1..=4).map(|k| inputs + 2 * gates + k).collect();
    for (&difference, output) in differences.iter().zip(inputs + gates - 3..) {
        formula.extend(gate(1, difference, &[output, twin(output)]));
    }
    formula.push(differences);
    formula
}
