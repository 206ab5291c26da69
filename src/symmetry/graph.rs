//! Undirected graphs with colours on nodes and edges.

/// A graph under construction. An automorphism keeps the colours of nodes and of edges.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    colours: Vec<u32>,
    edges: Vec<(u32, u32, u32)>,
}

impl Graph {
    /// Nodes are numbered from 0, in the order in which they are added.
    pub fn add_node(&mut self, colour: u32) -> u32 {
        self.colours.push(colour);
        self.colours.len() as u32 - 1
    }

    /// Two nodes may be joined in several colours. To repeat an edge in one colour changes nothing.
    pub fn add_edge(&mut self, a: u32, b: u32, colour: u32) {
        self.edges.push((a, b, colour));
    }

    /// The number of nodes and edges together.
    pub fn size(&self) -> usize {
        self.colours.len() + self.edges.len()
    }

    pub(super) fn into_adjacency(self) -> Adjacency {
        let arcs = || self.edges.iter().flat_map(|&(a, b, colour)| [(a, b, colour), (b, a, colour)]);
        let mut spans = vec![(0, 0); self.colours.len()];
        arcs().for_each(|(from, ..)| spans[from as usize].1 += 1);
        let mut total = 0;
        for span in &mut spans {
            let degree = span.1;
            *span = (total, total);
            total += degree;
        }
        let mut targets = vec![(0, 0); total];
        for (from, to, colour) in arcs() {
            let end = &mut spans[from as usize].1;
            targets[*end] = (to, colour);
            *end += 1;
        }
        for (start, end) in &mut spans {
            let list = &mut targets[*start..*end];
            list.sort_unstable();
            let mut kept = 0;
            for place in 0..list.len() {
                if kept == 0 || list[kept - 1] != list[place] {
                    list[kept] = list[place];
                    kept += 1;
                }
            }
            *end = *start + kept;
        }
        Adjacency { colours: self.colours, spans, targets }
    }
}

/// A graph as lists of neighbours.
pub(super) struct Adjacency {
    pub colours: Vec<u32>,
    /// Where each node's list starts and ends in `targets`.
    spans: Vec<(usize, usize)>,
    targets: Vec<(u32, u32)>,
}

impl Adjacency {
    /// The other end and the colour of each edge at `node`, in increasing order.
    pub fn edges(&self, node: u32) -> &[(u32, u32)] {
        let (start, end) = self.spans[node as usize];
        &self.targets[start..end]
    }

    /// Whether the permutation `images` keeps the colour and the edges of `node`.
    pub fn is_kept(&self, node: u32, images: &[u32]) -> bool {
        let image = images[node as usize];
        let (edges, mapped) = (self.edges(node), self.edges(image));
        self.colours[node as usize] == self.colours[image as usize]
            && edges.len() == mapped.len()
            && edges.iter().all(|&(to, colour)| mapped.binary_search(&(images[to as usize], colour)).is_ok())
    }
}
