//! The nodes for tables and automata: a dense array when the items have few tuples, else sets of rows.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::array::{Array, Axis};
use super::build::Builder;
use super::{Measure, NodeId};
use crate::model::{Automaton, Domain, Expr, Table};

/// A dense array has at most so many entries for each row of its table.
const DENSITY: usize = 64;
/// Up to this size, a dense array holds each tuple's distance from the table.
const MAX_DISTANCES: usize = 1 << 12;
/// An axis spans at most so many values.
const MAX_SPAN: u64 = 1 << 20;
/// The sets of rows of one table take at most so many words.
const WORDS: usize = 1 << 22;

/// The last columns of a table, as functions of the first.
#[derive(Clone)]
struct Function {
    /// With several such columns, this numbers their distinct tuples, and `columns` are indexed by
    /// that number. A change of a key then reads one large array instead of one for each column.
    numbering: Option<Arc<Array>>,
    /// Whether the key is missing, and then each column.
    columns: Vec<Arc<Array>>,
}

/// What was made from each table or automaton, by its address and the domains of its items.
#[derive(Default)]
pub struct TableCache {
    axes: FxHashMap<(Domain, usize), Axis>,
    row_sets: FxHashMap<*const Table, Option<Arc<RowSets>>>,
    /// Also by whether the rows are supports.
    violations: FxHashMap<(*const Table, Vec<Domain>, bool), Arc<Array>>,
    functions: FxHashMap<(*const Table, Vec<Domain>), Function>,
    /// Whether a transition is missing, and the next state.
    transitions: FxHashMap<(*const Automaton, Domain), [Arc<Array>; 2]>,
}

impl TableCache {
    /// The axes of an array whose entries follow the lexicographic order of the tuples of `domains`.
    pub fn axes(&mut self, domains: &[Domain]) -> Vec<Axis> {
        let mut stride: usize = domains.iter().map(|domain| domain.size() as usize).product();
        let axis = |domain: &Domain| {
            stride /= domain.size() as usize;
            self.axes.entry((domain.clone(), stride)).or_insert_with(|| Axis::new(domain, stride)).clone()
        };
        domains.iter().map(axis).collect()
    }
}

/// For each column and value, the bitset of the rows that match.
pub struct RowSets {
    words: usize,
    /// Where the set of each listed value starts in `bits`, and that of all other values.
    columns: Vec<(FxHashMap<i64, usize>, usize)>,
    bits: Vec<u64>,
}

impl RowSets {
    fn new(table: &Table) -> Option<Self> {
        let words = table.len().div_ceil(64);
        let (mut columns, mut bits) = (Vec::new(), Vec::new());
        for column in 0..table.arity() {
            let cells = || table.rows().map(|row| row[column]).enumerate();
            let (mut starts, stars) = (FxHashMap::default(), bits.len());
            bits.resize(stars + words, 0);
            cells()
                .filter(|cell| cell.1 == Table::ANY)
                .for_each(|(row, _)| bits[stars + row / 64] |= 1 << (row % 64));
            for (row, value) in cells().filter(|cell| cell.1 != Table::ANY) {
                let start = *starts.entry(value).or_insert_with(|| {
                    bits.extend_from_within(stars..stars + words);
                    bits.len() - words
                });
                bits[start + row / 64] |= 1 << (row % 64);
                if bits.len() > WORDS {
                    return None;
                }
            }
            columns.push((starts, stars));
        }
        (words > 0).then_some(Self { words, columns, bits })
    }

    /// The columns in which the closest row differs from `tuple`, counted up to 3.
    pub fn distance(&self, tuple: impl Fn(usize) -> i64) -> i64 {
        let start = |(column, (starts, stars)): (usize, &(FxHashMap<i64, usize>, usize))| {
            *starts.get(&tuple(column)).unwrap_or(stars)
        };
        let starts: Vec<_> = self.columns.iter().enumerate().map(start).collect();
        let (mut one_off, mut two_off) = (0, 0);
        for word in 0..self.words {
            // The rows with at most 0, 1 and 2 differences so far.
            let (mut exact, mut one, mut two) = (!0u64, !0u64, !0u64);
            for set in starts.iter().map(|start| self.bits[start + word]) {
                (exact, one, two) = (exact & set, exact | one & set, one | two & set);
            }
            if exact != 0 {
                return 0;
            }
            (one_off, two_off) = (one_off | one, two_off | two);
        }
        1 + i64::from(one_off == 0) + i64::from(two_off == 0)
    }
}

/// The number of tuples of `domains`, if it is at most `most` and each domain can be an axis.
fn volume(domains: &[Domain], most: usize) -> Option<usize> {
    let grow = |volume: usize, domain: &Domain| {
        volume.checked_mul(domain.size() as usize).filter(|_| domain.max().abs_diff(domain.min()) < MAX_SPAN)
    };
    domains.iter().try_fold(1, grow).filter(|&volume| volume <= most)
}

/// The rows whose first cells are in `domains`, each with the place of those on `axes`.
fn placed_rows<'t>(table: &'t Table, domains: &[Domain], axes: &[Axis]) -> Vec<(usize, &'t [i64])> {
    // Neighbouring rows mostly differ in their last cells, so the others need no second look.
    let mut last: Vec<_> = domains.iter().map(|_| (Table::ANY, None)).collect();
    let mut place = |row: &[i64]| {
        let offsets = last.iter_mut().enumerate().map(|(column, (value, offset))| {
            if std::mem::replace(value, row[column]) != *value {
                *offset = domains[column].contains(*value).then(|| axes[column].offset(*value));
            }
            *offset
        });
        offsets.sum::<Option<usize>>()
    };
    table.rows().filter_map(|row| Some((place(row)?, row))).collect()
}

/// The least number of leading columns on which the rows of a sorted table all differ. The other
/// columns are functions of those.
pub fn key_length(table: &Table) -> Option<usize> {
    let deciding_column = |(row, next): (&[i64], &[i64])| {
        (0..row.len())
            .find(|&column| row[column] != next[column])
            .filter(|&column| row[column] < next[column])
    };
    let mut columns = table.rows().zip(table.rows().skip(1)).map(deciding_column);
    let length =
        columns.try_fold(1, |length, column| Some(length.max(column? + 1)).filter(|&n| n < table.arity()))?;
    (length < table.arity() && !table.has_stars()).then_some(length)
}

impl<'a> Builder<'a> {
    pub fn table_violation(&mut self, list: &'a [Expr], table: &Table, supports: bool) -> Option<NodeId> {
        let items = self.list(list)?;
        let key =
            (std::ptr::from_ref(table), items.iter().map(|&item| self.domain(item)).collect(), supports);
        let array = self.tables.violations.get(&key).cloned();
        if let Some(array) = array.or_else(|| self.violation_array(table, &key.1, supports)) {
            self.tables.violations.insert(key, array.clone());
            return self.lookup(array, &items);
        }
        let rows = self.row_sets(table)?;
        let ticks = 3 + items.len() * (6 + rows.words) / 8;
        self.measure(Measure::Table { rows, supports }, &items, 3, ticks as u64)
    }

    fn row_sets(&mut self, table: &Table) -> Option<Arc<RowSets>> {
        self.tables.row_sets.entry(table).or_insert_with(|| RowSets::new(table).map(Arc::new)).clone()
    }

    fn violation_array(&mut self, table: &Table, domains: &[Domain], supports: bool) -> Option<Arc<Array>> {
        // Between two items, or among conflicts, a distance says no more than a truth value.
        let is_plain = (domains.len() <= 2 || !supports) && !table.has_stars();
        let volume = volume(domains, if is_plain { DENSITY * (table.len() + 1) } else { MAX_DISTANCES })?;
        self.reserve(if is_plain { volume } else { DENSITY * volume })?;
        let (axes, mut entries) = (self.tables.axes(domains), vec![i64::from(supports); volume]);
        if is_plain {
            placed_rows(table, domains, &axes).iter().for_each(|row| entries[row.0] = i64::from(!supports));
        } else {
            let measure = Measure::Table { rows: self.row_sets(table)?, supports };
            let values: Vec<Vec<_>> = domains.iter().map(|domain| domain.values().collect()).collect();
            let mut tuple = vec![0; domains.len()];
            for (mut place, entry) in entries.iter_mut().enumerate() {
                for (cell, values) in tuple.iter_mut().zip(&values).rev() {
                    (*cell, place) = (values[place % values.len()], place / values.len());
                }
                *entry = measure.compute(tuple.len(), |column| tuple[column], &[]);
            }
        }
        Some(Array::new(axes, entries))
    }

    /// The other columns of a table, given the `keys` in its leading ones, which must be in it.
    pub fn table_values(&mut self, keys: &'a [Expr], table: &Table) -> Option<Vec<NodeId>> {
        let mut args = self.list(keys)?;
        let key = (std::ptr::from_ref(table), args.iter().map(|&arg| self.domain(arg)).collect::<Vec<_>>());
        let function = self.tables.functions.get(&key).cloned().or_else(|| self.function(table, &key.1))?;
        self.tables.functions.insert(key, function.clone());
        if let Some(numbering) = function.numbering {
            args = vec![self.lookup(numbering, &args)?];
        }
        let nodes = function.columns.into_iter().map(|array| self.lookup(array, &args));
        let mut nodes = nodes.collect::<Option<Vec<_>>>()?;
        self.graph.roots.push(nodes.remove(0));
        Some(nodes)
    }

    fn function(&mut self, table: &Table, keys: &[Domain]) -> Option<Function> {
        let volume = volume(keys, DENSITY * (table.len() + 1))?;
        self.reserve(2 * volume)?;
        let axes = self.tables.axes(keys);
        let rows = placed_rows(table, keys, &axes);
        // For each key, its place in `results`. The first of those stands for a missing key.
        let (mut places, mut results) = (vec![0; volume], vec![&rows.first()?.1[keys.len()..]]);
        let mut known = FxHashMap::default();
        for (place, row) in rows {
            places[place] = *known.entry(&row[keys.len()..]).or_insert_with_key(|&result| {
                results.push(result);
                results.len() - 1
            });
        }
        let (numbering, axes, places) = match results[0].len() {
            1 => (None, axes, places),
            _ => {
                let numbering = Array::new(axes, places.iter().map(|&place| place as i64).collect());
                let axes = self.tables.axes(&[Domain::range(0, results.len() as i64 - 1)]);
                (Some(numbering), axes, (0..results.len()).collect())
            }
        };
        let array = |entry: &dyn Fn(usize) -> i64| {
            Array::new(axes.clone(), places.iter().copied().map(entry).collect())
        };
        let columns = (0..results[0].len()).map(|column| array(&|place| results[place][column]));
        Some(Function {
            numbering,
            columns: [array(&|place| (place == 0).into())].into_iter().chain(columns).collect(),
        })
    }

    /// Follows a deterministic automaton, with a root for each item that it cannot read. It then
    /// reads the nearest value that it can, so a change reaches only as far as the states differ.
    pub fn run_automaton(&mut self, automaton: &Automaton, items: &[NodeId]) -> Option<()> {
        let (min, max) = self.hull(items)?;
        let domains = [Domain::range(0, automaton.states as i64 - 1), Domain::range(min, max)];
        let key = (std::ptr::from_ref(automaton), domains[1].clone());
        if !self.tables.transitions.contains_key(&key) {
            let arcs = &automaton.transitions;
            if arcs.windows(2).any(|pair| (pair[0].from, pair[0].value) == (pair[1].from, pair[1].value)) {
                return None;
            }
            self.reserve(9 * volume(&domains, DENSITY * (arcs.len() + 1))?)?;
            let read = |state: u32, value: i64| {
                let arcs = automaton.leaving(state);
                let nearest = arcs.get(arcs.partition_point(|arc| arc.value < value)).or(arcs.last());
                nearest.map_or((1, state.into()), |arc| (i64::from(arc.value != value), i64::from(arc.to)))
            };
            let steps = (0..automaton.states as u32)
                .flat_map(|state| (min..=max).map(move |value| read(state, value)));
            let (missing, next): (Vec<_>, Vec<_>) = steps.unzip();
            let arrays = [missing, next].map(|entries| Array::new(self.tables.axes(&domains), entries));
            self.tables.transitions.insert(key.clone(), arrays);
        }
        let [missing, next] = self.tables.transitions[&key].clone();
        let mut state = self.constant(automaton.start.into())?;
        for &item in items {
            let misread = self.lookup(missing.clone(), &[state, item])?;
            self.graph.roots.push(misread);
            state = self.lookup(next.clone(), &[state, item])?;
        }
        let mut rejects = vec![1; automaton.states];
        automaton.finals.iter().for_each(|&state| rejects[state as usize] = 0);
        let rejects = Array::new(self.tables.axes(&domains[..1]), rejects);
        let rejected = self.lookup(rejects, &[state])?;
        self.graph.roots.push(rejected);
        Some(())
    }
}
