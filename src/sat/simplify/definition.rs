//! Finding the clauses that define a variable as the output of a gate.

use super::occurrences::Occurrences;
use crate::sat::Lit;
use crate::sat::lit::Var;
use crate::sat::store::ClauseRef;

const TABLE_VARS: usize = 8;
const TABLE_WORDS: usize = 1 << (TABLE_VARS - 6);
/// A bit for each assignment of some variables. Bit `k` of its number is the value of variable `k`.
type Table = [u64; TABLE_WORDS];

/// The assignments of `vars` that make false all the literals of a clause that are on them.
fn falsifying_rows(clause: &[Lit], vars: &[Var]) -> Table {
    let column = |place: usize, word: usize| match place.checked_sub(6) {
        None => !(u64::MAX / ((1 << (1 << place)) + 1)),
        Some(bit) if word >> bit & 1 == 1 => u64::MAX,
        Some(_) => 0,
    };
    let mut rows = [u64::MAX; TABLE_WORDS];
    for lit in clause {
        let Some(place) = vars.iter().position(|&var| var == lit.var()) else { continue };
        for (word, rows) in rows.iter_mut().enumerate() {
            *rows &= if lit.is_negative() { column(place, word) } else { !column(place, word) };
        }
    }
    rows
}

impl Occurrences<'_> {
    /// The clauses of a gate with output `pivot`, whose lists are clean, or none.
    pub fn find_definition(&mut self, pivot: Lit) -> Vec<ClauseRef> {
        let and = self.find_and(pivot).or_else(|| self.find_and(!pivot));
        let (positive, negative) = (self.lists[pivot].len(), self.lists[!pivot].len());
        if and.is_some()
            || positive.min(negative) < 2
            || positive + negative > self.solver.config.params.definition_max_occurrences
        {
            return and.unwrap_or_default();
        }
        self.solver.stats.ticks += (positive * (positive + negative) / 8) as u64;
        self.find_if_then_else(pivot).or_else(|| self.find_xor(pivot)).unwrap_or_default()
    }

    /// Clauses of `pivot` that contradict each other once it is struck out, so that they define it
    /// (Fleury and Biere, 2021), or none. They are found by truth tables over the nearest variables.
    pub fn find_semantic_definition(&mut self, pivot: Lit) -> Vec<ClauseRef> {
        let (positives, negatives) = (&self.lists[pivot], &self.lists[!pivot]);
        let count = positives.len() + negatives.len();
        if positives.len().min(negatives.len()) < 2
            || count > self.solver.config.params.definition_max_semantic
        {
            return Vec::new();
        }
        let mut clauses = [positives, negatives].concat();
        clauses.sort_by_key(|&clause| self.lits(clause).len());
        let (mut vars, mut tables) = (vec![pivot.var()], Vec::new());
        for clause in clauses {
            let known = vars.len();
            for lit in self.lits(clause) {
                vars.extend((!vars.contains(&lit.var())).then_some(lit.var()));
            }
            if vars.len() > TABLE_VARS + 1 {
                vars.truncate(known);
            } else {
                tables.push((clause, falsifying_rows(self.lits(clause), &vars[1..])));
            }
        }
        self.solver.stats.ticks += 4 * count as u64;
        let covers_all = |tables: &[(ClauseRef, Table)]| {
            (0..TABLE_WORDS).all(|word| tables.iter().fold(0, |rows, table| rows | table.1[word]) == u64::MAX)
        };
        if !covers_all(&tables) {
            return Vec::new();
        }
        for place in (0..tables.len()).rev() {
            let spared = tables.remove(place);
            tables.extend((!covers_all(&tables)).then_some(spared));
        }
        tables.into_iter().map(|table| table.0).collect()
    }

    /// `output` is the conjunction of some literals. With one, that is an equivalence.
    fn find_and(&mut self, output: Lit) -> Option<Vec<ClauseRef>> {
        let (arena, marks) = (&self.solver.arena, &mut self.solver.marks);
        let input = |&clause: &ClauseRef| match *arena.lits(clause) {
            [a, b] => Some((clause, if a == !output { b } else { a })),
            _ => None,
        };
        let inputs = self.lists[!output].iter().filter_map(input);
        inputs.clone().for_each(|(_, lit)| marks[lit] = true);
        let is_base =
            |&clause: &ClauseRef| arena.lits(clause).iter().all(|&lit| lit == output || marks[!lit]);
        let base = self.lists[output].iter().copied().find(is_base);
        inputs.clone().for_each(|(_, lit)| marks[lit] = false);
        let base = base?;
        let sides = inputs.filter(|&(_, lit)| arena.lits(base).contains(&!lit));
        Some(sides.map(|(clause, _)| clause).chain([base]).collect())
    }

    /// The clause with exactly these literals.
    fn find_clause(&self, lits: &[Lit]) -> Option<ClauseRef> {
        self.lists[lits[0]].iter().copied().find(|&clause| {
            let found = self.lits(clause);
            found.len() == lits.len() && lits[1..].iter().all(|lit| found.contains(lit))
        })
    }

    /// Under some literal and under its negation, `output` is equivalent to another literal.
    fn find_if_then_else(&self, output: Lit) -> Option<Vec<ClauseRef>> {
        let mut branches: Vec<(Lit, [ClauseRef; 2])> = Vec::new();
        for &clause in &self.lists[output] {
            let &[a, b, c] = self.lits(clause) else { continue };
            let (a, b) = (if a == output { c } else { a }, if b == output { c } else { b });
            for (guard, input) in [(a, b), (b, a)] {
                let Some(converse) = self.find_clause(&[!output, guard, !input]) else { continue };
                if let Some((_, other)) = branches.iter().find(|branch| branch.0 == !guard) {
                    return Some(vec![clause, converse, other[0], other[1]]);
                }
                branches.push((guard, [clause, converse]));
            }
        }
        None
    }

    /// All clauses of one parity over the variables of some clause.
    fn find_xor(&self, output: Lit) -> Option<Vec<ClauseRef>> {
        let lengths = 4..=self.solver.config.params.definition_max_xor_length;
        self.lists[output].iter().filter(|&&base| lengths.contains(&self.lits(base).len())).find_map(
            |&base| {
                let mut lits = self.lits(base).to_vec();
                lits.sort_unstable_by_key(|&lit| lit != output);
                let even_flips = (0..1u32 << lits.len()).filter(|flips| flips.count_ones() % 2 == 0);
                let find = |flips: u32| {
                    let flipped =
                        lits.iter().enumerate().map(|(bit, lit)| lit.negated_if(flips >> bit & 1 == 1));
                    self.find_clause(&flipped.collect::<Vec<_>>())
                };
                even_flips.map(find).collect()
            },
        )
    }
}
