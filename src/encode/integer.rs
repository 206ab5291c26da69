//! Integer variables as literals: the direct, order and log encodings, and the channels between them.

use super::formula::{Bit, Formula};
use crate::flat::term::Test;
use crate::model::Domain;

/// The literals that an integer starts with. Any other is derived from them on first use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding {
    /// One literal `x = v` for each value.
    Direct,
    /// One literal `x >= v` for each value but the least.
    Order,
    /// Order literals, for a variable whose values matter as well as its bounds.
    Both,
    /// The digits of the value in base two.
    Log,
}

/// `offset` plus a number in base two, least significant digit first.
#[derive(Clone, Debug)]
pub struct Binary {
    pub offset: i64,
    pub digits: Vec<Bit>,
}

impl Binary {
    /// Free digits that can reach every value of `domain`.
    fn new(formula: &mut Formula, domain: &Domain) -> Self {
        let (min, max) = (domain.min(), domain.max());
        // An offset adds a constant to every sum, which is worse than one more digit.
        let offset = if min >= 0 && min < max - min { 0 } else { min };
        let width = i64::BITS - (max - offset).leading_zeros();
        Self { offset, digits: (0..width).map(|_| formula.fresh()).collect() }
    }

    /// For each digit, the literal that says that it is as in `value`.
    fn agreements(&self, value: i64) -> impl DoubleEndedIterator<Item = Bit> + '_ {
        let number = value - self.offset;
        self.digits.iter().enumerate().map(move |(place, digit)| digit.equal_to(number >> place & 1 == 1))
    }

    /// Whether the number is at least `value`, which the digits can express.
    fn at_least(&self, formula: &mut Formula, value: i64) -> Bit {
        let number = value - self.offset;
        self.digits.iter().enumerate().fold(Bit::TRUE, |lower, (place, &digit)| {
            if number >> place & 1 == 1 { formula.and(digit, lower) } else { formula.or(digit, lower) }
        })
    }

    /// Forbids the numbers from `low` to `high`, with a clause for each aligned block.
    fn exclude(&self, formula: &mut Formula, mut low: i64, high: i64) {
        while low <= high {
            let free = (low - self.offset).trailing_zeros().min((high - low + 1).ilog2());
            formula.clause(self.agreements(low).skip(free as usize).map(|agrees| !agrees));
            low += 1 << free;
        }
    }
}

/// An integer variable in a formula. Each literal that it gives out is true exactly when its
/// statement holds.
pub struct Integer {
    pub domain: Domain,
    pub coding: Coding,
    /// The domain in increasing order; empty under [`Coding::Log`]. A position here is a *rank*.
    values: Vec<i64>,
    /// `x >= values[rank]`, and a last literal that is false. Empty if there is no ladder.
    ladder: Vec<Bit>,
    /// `x = values[rank]`
    direct: Vec<Option<Bit>>,
    binary: Option<Binary>,
}

impl Integer {
    pub fn new(formula: &mut Formula, domain: Domain, coding: Coding) -> Self {
        // One literal serves a Boolean in every role.
        let coding = if domain.size() <= 2 { Coding::Both } else { coding };
        let values: Vec<_> = if coding == Coding::Log { Vec::new() } else { domain.values().collect() };
        let direct = vec![None; values.len()];
        let mut integer = Self { domain, coding, values, ladder: Vec::new(), direct, binary: None };
        match coding {
            Coding::Direct => {
                let bits: Vec<_> = integer.values.iter().map(|_| formula.fresh()).collect();
                formula.clause(bits.iter().copied());
                formula.at_most_one(&bits);
                integer.direct = bits.into_iter().map(Some).collect();
            }
            Coding::Order | Coding::Both => integer.build_ladder(formula),
            Coding::Log => {
                let binary = Binary::new(formula, &integer.domain);
                let reach =
                    Domain::range(binary.offset, binary.offset + ((1u64 << binary.digits.len()) - 1) as i64);
                for &(low, high) in reach.difference(&integer.domain).ranges() {
                    binary.exclude(formula, low, high);
                }
                integer.binary = Some(binary);
            }
        }
        integer
    }

    /// The domain in increasing order; empty under [`Coding::Log`].
    pub fn values(&self) -> &[i64] {
        &self.values
    }

    pub fn favours_values(&self) -> bool {
        matches!(self.coding, Coding::Direct | Coding::Both)
    }

    pub fn favours_bounds(&self) -> bool {
        matches!(self.coding, Coding::Order | Coding::Both)
    }

    fn build_ladder(&mut self, formula: &mut Formula) {
        let rungs = (1..self.values.len()).map(|_| formula.fresh());
        self.ladder = [Bit::TRUE].into_iter().chain(rungs).chain([Bit::FALSE]).collect();
        for (rungs, &equal) in self.ladder.windows(2).zip(&self.direct) {
            formula.clause([!rungs[1], rungs[0]]);
            if let Some(equal) = equal {
                formula.define_and(equal, rungs[0], !rungs[1]);
            }
        }
    }

    /// The number of values below `value`, which lies within the bounds.
    fn rank(&self, value: i64) -> usize {
        match self.domain.ranges() {
            [(min, _)] => (value - min) as usize,
            _ => self.values.partition_point(|&other| other < value),
        }
    }

    pub fn at_least(&mut self, formula: &mut Formula, value: i64) -> Bit {
        if value <= self.domain.min() || value > self.domain.max() {
            return Bit::from(value <= self.domain.min());
        }
        if let (Coding::Log, Some(binary)) = (self.coding, &self.binary) {
            return binary.at_least(formula, value);
        }
        if self.ladder.is_empty() {
            self.build_ladder(formula);
        }
        self.ladder[self.rank(value)]
    }

    pub fn equals(&mut self, formula: &mut Formula, value: i64) -> Bit {
        if !self.domain.contains(value) {
            return Bit::FALSE;
        }
        if let (Coding::Log, Some(binary)) = (self.coding, &self.binary) {
            return binary
                .agreements(value)
                .rev()
                .fold(Bit::TRUE, |higher, digit| formula.and(higher, digit));
        }
        let rank = self.rank(value);
        *self.direct[rank].get_or_insert_with(|| formula.and(self.ladder[rank], !self.ladder[rank + 1]))
    }

    /// The literal of a statement, if that takes no new one.
    pub fn existing(&self, test: Test, value: i64) -> Option<Bit> {
        match test {
            Test::Ge if value <= self.domain.min() => Some(Bit::TRUE),
            Test::Ge if value > self.domain.max() => Some(Bit::FALSE),
            Test::Ge => self.ladder.get(self.rank(value)).copied(),
            Test::Eq if !self.domain.contains(value) => Some(Bit::FALSE),
            Test::Eq if self.values.len() == 2 => Some(self.ladder[1].equal_to(value == self.domain.max())),
            Test::Eq => *self.direct.get(self.rank(value))?,
            Test::Le => self.existing(Test::Ge, value.saturating_add(1)).map(|bit| !bit),
            Test::Ne => self.existing(Test::Eq, value).map(|bit| !bit),
        }
    }

    pub fn binary(&mut self, formula: &mut Formula) -> Binary {
        let binary = self.binary.take().unwrap_or_else(|| self.derive_binary(formula));
        self.binary.insert(binary).clone()
    }

    /// Each run of values that agree on a digit implies that digit.
    fn derive_binary(&self, formula: &mut Formula) -> Binary {
        if let [low, high] = self.values[..] {
            let digit = |place| if (high - low) >> place & 1 == 1 { self.ladder[1] } else { Bit::FALSE };
            return Binary { offset: low, digits: (0..=(high - low).ilog2()).map(digit).collect() };
        }
        let binary = Binary::new(formula, &self.domain);
        for (place, digit) in binary.digits.iter().enumerate() {
            let is_set = |value: &i64| (value - binary.offset) >> place & 1 == 1;
            let mut start = 0;
            for run in self.values.chunk_by(|a, b| is_set(a) == is_set(b)) {
                let (end, implied) = (start + run.len(), digit.equal_to(is_set(&run[0])));
                if self.coding == Coding::Direct {
                    self.direct[start..end].iter().flatten().for_each(|&bit| formula.clause([!bit, implied]));
                } else {
                    formula.clause([!self.ladder[start], self.ladder[end], implied]);
                }
                start = end;
            }
        }
        binary
    }

    /// Literals that are all true exactly when the integer has `value`, which is in its domain.
    pub fn cube(&self, value: i64) -> Vec<Bit> {
        if let (Coding::Log, Some(binary)) = (self.coding, &self.binary) {
            return binary.agreements(value).collect();
        }
        let rank = self.rank(value);
        self.direct[rank].map_or_else(|| vec![self.ladder[rank], !self.ladder[rank + 1]], |bit| vec![bit])
    }

    /// The value as a constant plus the weights of the true literals.
    pub fn weights(&self) -> (i64, Vec<(i64, Bit)>) {
        let min = self.domain.min();
        match (self.coding, &self.binary) {
            (Coding::Log, Some(binary)) => (
                binary.offset,
                binary.digits.iter().enumerate().map(|(place, &bit)| (1 << place, bit)).collect(),
            ),
            (Coding::Direct, _) => {
                let bits = self.direct.iter().flatten();
                (min, self.values.iter().zip(bits).skip(1).map(|(value, &bit)| (value - min, bit)).collect())
            }
            _ => {
                let steps = self.values.windows(2).map(|pair| pair[1] - pair[0]);
                (min, steps.zip(self.ladder[1..].iter().copied()).collect())
            }
        }
    }

    /// The value in a model of the formula.
    pub fn value(&self, is_true: impl Fn(Bit) -> bool) -> i64 {
        if !self.ladder.is_empty() {
            return self.values[self.ladder.partition_point(|&rung| is_true(rung)) - 1];
        }
        let (constant, weights) = self.weights();
        constant + weights.iter().filter(|term| is_true(term.1)).map(|term| term.0).sum::<i64>()
    }

    /// The order and direct literals so far, each with what it states.
    pub fn statements(&self) -> impl Iterator<Item = (Bit, Test, i64)> + '_ {
        let bounds = self.ladder.iter().zip(&self.values).map(|(&bit, &value)| (bit, Test::Ge, value));
        let values = self.direct.iter().zip(&self.values);
        let values = values.filter_map(|(&bit, &value)| Some((bit?, Test::Eq, value)));
        bounds.chain(values).filter(|statement| !statement.0.is_constant())
    }
}
