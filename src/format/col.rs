//! DIMACS graphs, as the problem of colouring them with the fewest colours.

use rustc_hash::FxHashMap;

use super::cursor::Cursor;
use super::error::{Fault, Parsed, Position};
use super::limits;
use super::source::Source;
use crate::model::{Condition, Constraint, Expr, Model, Op, Origin, Sense};

/// A greedy clique is grown from this many of the vertices of highest degree.
const CLIQUE_STARTS: usize = 200;

/// `header` is past `p edge`.
pub(super) fn read(
    source: &mut Source,
    mut header: Cursor,
    at: Position,
    warnings: &mut Vec<Fault>,
) -> Parsed<Model> {
    let (vertices, declared) = (header.whole_count()?, header.whole_count()?);
    header.expect_end()?;
    limits::VARIABLES.check(vertices, at)?;
    let (mut edges, mut listed, mut line) = (Vec::new(), 0, String::new());
    let mut first_loop = None;
    while let Some(at) = source.next_line(&mut line)? {
        let mut cursor = Cursor::new(&line, at);
        if !cursor.has_more() || cursor.rest.starts_with(['c', 'C', 'n']) {
            continue;
        }
        if !cursor.eat("e") && !cursor.eat("E") {
            return Err(cursor.expected("an edge, `e U V`"));
        }
        let mut vertex = || {
            let before = *cursor.skip_blanks();
            cursor
                .whole_count()?
                .checked_sub(1)
                .filter(|&vertex| vertex < vertices)
                .ok_or_else(|| before.expected(&format!("a vertex from 1 to {vertices}")))
        };
        let (a, b) = (vertex()?, vertex()?);
        cursor.expect_end()?;
        listed += 1;
        if a == b {
            first_loop.get_or_insert((at, a + 1));
        } else {
            edges.push((a.min(b), a.max(b), at.line));
        }
    }
    warnings.extend(first_loop.map(|(at, vertex)| {
        at.fault(format_args!("loops, such as this one at vertex {vertex}, are ignored"))
    }));
    edges.sort_unstable();
    edges.dedup_by_key(|edge| (edge.0, edge.1));
    // Collections differ on whether an edge counts once or twice.
    if ![listed, 2 * listed, edges.len()].contains(&declared) {
        warnings.push(at.fault(format_args!("the header declares {declared} edges, but there are {listed}")));
    }
    Ok(colouring(vertices, &edges))
}

/// A clique takes the first colours, and the others come into use in order.
fn colouring(vertices: usize, edges: &[(usize, usize, u32)]) -> Model {
    let mut neighbours = vec![Vec::new(); vertices];
    for &(a, b, _) in edges {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    neighbours.iter_mut().for_each(|list| list.sort_unstable());
    let mut order: Vec<_> = (0..vertices).collect();
    order.sort_by_key(|&vertex| std::cmp::Reverse(neighbours[vertex].len()));
    let colours = greedy_colours(&neighbours, &order);
    let clique = greedy_clique(&neighbours, &order, colours as usize);

    let mut model = Model { counts_unused: true, ..Model::new() };
    let vars = model.add_array("colour", &[vertices], 1..=colours);
    for &(a, b, line) in edges {
        model.post_from(
            Constraint::Intension(Expr::binary(Op::Ne, vars[a], vars[b])),
            Origin { line, ..Origin::default() },
        );
    }
    for (&vertex, colour) in clique.iter().zip(1..) {
        model.post(Constraint::Unary { item: vars[vertex].into(), condition: Condition::equals(colour) });
    }
    let list = order.iter().map(|&vertex| vars[vertex].into()).collect();
    if colours > clique.len() as i64 + 1 {
        model.post(Constraint::Precedence {
            list,
            values: (clique.len() as i64 + 1..=colours).collect(),
            covered: false,
        });
    }
    model.optimize(Sense::Minimize, if vars.is_empty() { 0.into() } else { Expr::apply(Op::Max, vars) });
    model
}

/// Any colouring, with its colours renumbered as the `model` of [`colouring`] wants them.
pub(super) fn renumbered(model: &Model, colours: &[i64]) -> Parsed<Vec<i64>> {
    let symmetry_breakers =
        model.constraints.iter().filter(|constraint| !matches!(constraint, Constraint::Intension(_)));
    let mut numbers = FxHashMap::default();
    for vertex in symmetry_breakers.flat_map(Constraint::scope).chain(model.vars()) {
        let next = numbers.len() as i64 + 1;
        let max = model.domain(vertex).max();
        if *numbers.entry(colours[vertex.index()]).or_insert(next) > max {
            return Err(Position::START.unsupported(format_args!(
                "checking a colouring with more than the {max} colours of a greedy one"
            )));
        }
    }
    Ok(colours.iter().map(|colour| numbers[colour]).collect())
}

/// The search stops early at a clique of `max` vertices.
fn greedy_clique(neighbours: &[Vec<usize>], order: &[usize], max: usize) -> Vec<usize> {
    let grow = |&first: &usize| {
        let (mut clique, mut candidates) = (vec![first], neighbours[first].clone());
        while let Some(&next) = candidates.iter().max_by_key(|&&vertex| neighbours[vertex].len()) {
            clique.push(next);
            candidates.retain(|vertex| neighbours[next].binary_search(vertex).is_ok());
        }
        clique
    };
    let mut best = Vec::new();
    for clique in order.iter().take(CLIQUE_STARTS).map(grow) {
        best = std::cmp::max_by_key(clique, best, Vec::len);
        if best.len() == max {
            break;
        }
    }
    best
}

/// How many colours the first-fit colouring takes.
fn greedy_colours(neighbours: &[Vec<usize>], order: &[usize]) -> i64 {
    let mut colours = vec![0; neighbours.len()];
    for &vertex in order {
        let mut taken: Vec<i64> = neighbours[vertex].iter().map(|&other| colours[other]).collect();
        taken.sort_unstable();
        colours[vertex] = taken.into_iter().fold(1, |free, colour| free + i64::from(colour == free));
    }
    colours.into_iter().max().unwrap_or(0)
}
