use std::collections::BTreeSet;

use super::*;

type Edges = BTreeSet<(u32, u32, u32)>;

fn graph(colours: &[u32], edges: &Edges) -> Graph {
    let mut graph = Graph::default();
    for &colour in colours {
        graph.add_node(colour);
    }
    edges.iter().for_each(|&(a, b, colour)| graph.add_edge(a, b, colour));
    assert_eq!(graph.size(), colours.len() + edges.len());
    graph
}

fn group(colours: &[u32], edges: &Edges) -> Group {
    automorphisms(graph(colours, edges), u64::MAX, &|| false)
}

fn order(group: &Group) -> u64 {
    10f64.powf(group.log_order).round() as u64
}

/// Every automorphism, as a list of images.
fn brute_force(colours: &[u32], edges: &Edges) -> BTreeSet<Vec<u32>> {
    let joins = |a, b, colour| edges.contains(&(a, b, colour)) || edges.contains(&(b, a, colour));
    let mut maps = vec![Vec::new()];
    for node in 0..colours.len() as u32 {
        let mut longer = Vec::new();
        for (map, image) in maps.iter().flat_map(|map| (0..colours.len() as u32).map(move |to| (map, to))) {
            let new: Vec<u32> = map.iter().copied().chain([image]).collect();
            let keeps =
                |(&to, from): (&u32, u32)| (0..2).all(|c| joins(node, from, c) == joins(image, to, c));
            if !map.contains(&image)
                && colours[node as usize] == colours[image as usize]
                && new.iter().zip(0..).all(keeps)
            {
                longer.push(new);
            }
        }
        maps = longer;
    }
    maps.into_iter().collect()
}

/// Every product of the generators.
fn closure(count: u32, generators: &[Permutation]) -> BTreeSet<Vec<u32>> {
    let (mut found, mut open) = (BTreeSet::new(), vec![(0..count).collect::<Vec<_>>()]);
    while let Some(map) = open.pop() {
        if found.insert(map.clone()) {
            open.extend(generators.iter().map(|step| map.iter().map(|&node| step.image(node)).collect()));
        }
    }
    found
}

#[test]
fn generators_generate_exactly_the_automorphisms() {
    for seed in 0..300 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (count, palette) = (rng.u32(1..7), rng.u32(1..3));
        let colours: Vec<u32> = (0..count).map(|_| rng.u32(..palette)).collect();
        // Edges come with their images under a permutation, which makes symmetry likely.
        let mut images: Vec<u32> = (0..count).collect();
        rng.shuffle(&mut images);
        let mut edges = Edges::new();
        for _ in 0..rng.u32(..4) {
            let mut edge = (rng.u32(..count), rng.u32(..count), rng.u32(..2));
            while edges.insert(edge) {
                edge = (images[edge.0 as usize], images[edge.1 as usize], edge.2);
            }
        }
        let (group, expected) = (group(&colours, &edges), brute_force(&colours, &edges));
        assert_eq!(closure(count, &group.generators), expected, "seed {seed}");
        assert_eq!(order(&group), expected.len() as u64, "seed {seed}");
        assert!(group.generators.is_sorted_by_key(|generator| generator.moves()[0].0), "seed {seed}");
    }
}

/// The Cayley graph of Z4 x Z4 with these steps, on 16 of the `names`.
fn torus(steps: &[(u32, u32)], names: &[u32]) -> Edges {
    let name = |x: u32, y: u32| names[(x % 4 * 4 + y % 4) as usize];
    let edges =
        |node| steps.iter().map(move |(x, y)| (name(node / 4, node), name(node / 4 + x, node + y), 0));
    (0..16).flat_map(edges).collect()
}

/// Refinement cannot tell the rook's graph from Shrikhande's, so the search must backtrack.
#[test]
fn strongly_regular_graphs_are_told_apart() {
    for seed in 0..3 {
        let mut names: Vec<u32> = (0..32).collect();
        fastrand::Rng::with_seed(seed).shuffle(&mut names);
        let mut edges = torus(&[(0, 1), (0, 2), (1, 0), (2, 0)], &names[..16]);
        edges.extend(torus(&[(0, 1), (1, 0), (1, 1)], &names[16..]));
        assert_eq!(order(&group(&[0; 32], &edges)), 1152 * 192);
    }
}

/// The cells of a matrix, and then a node for each row and each column.
fn matrix(rows: u32, columns: u32) -> Graph {
    let colours = [vec![0; (rows * columns) as usize], vec![1; rows as usize], vec![2; columns as usize]];
    let lines = |cell| [cell / columns, rows + cell % columns].map(|line| (cell, rows * columns + line, 0));
    graph(&colours.concat(), &(0..rows * columns).flat_map(lines).collect())
}

#[test]
fn a_matrix_has_swaps_of_neighbouring_lines_at_little_cost() {
    let group = automorphisms(matrix(30, 20), 200_000, &|| false);
    assert_eq!(group.generators.len(), 29 + 19);
    for generator in &group.generators {
        let (first, image) = generator.moves()[0];
        assert!([(1, 2 * 31), (20, 2 * 21)].contains(&(image - first, generator.moves().len())));
    }
}

#[test]
fn a_search_ends_with_its_budget_or_on_request() {
    let counts = (0..20).map(|step| automorphisms(matrix(8, 8), 600 * step, &|| false).generators.len());
    assert!(counts.collect::<BTreeSet<_>>().len() > 3);
    assert!(automorphisms(matrix(8, 8), u64::MAX, &|| true).generators.is_empty());
}
