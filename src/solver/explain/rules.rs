//! Constraints by the names that the input gives them. A *rule* is the constraints of one name.

use rustc_hash::FxHashMap;

use crate::model::Problem;

/// Where the input has a constraint or a clause, and what it calls it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Provenance<'a> {
    /// Its line, from 1.
    pub line: Option<u32>,
    /// Its element, such as `sum`.
    pub kind: Option<&'a str>,
    /// Its id, or else that of the nearest group or block around it that has one.
    pub id: Option<&'a str>,
    /// The notes of the blocks and the group around it and its own, joined by ` / `.
    pub note: Option<&'a str>,
    /// Its place, from 0, in a group or a slide.
    pub member: Option<u32>,
}

impl<'a> Provenance<'a> {
    /// The name of its rule: its note, or else its id, or else its kind.
    pub fn rule(&self) -> Option<&'a str> {
        self.note.or(self.id).or(self.kind)
    }
}

impl Problem {
    /// Where the constraint or clause at `place`, from 0, comes from.
    ///
    /// # Panics
    /// If a model has no such place.
    pub fn provenance(&self, place: usize) -> Provenance<'_> {
        let known = |line: u32| (line > 0).then_some(line);
        let origin = match self {
            Problem::Cnf(cnf) => return Provenance { line: known(cnf.line(place)), ..Provenance::default() },
            Problem::Model(model) => &model.origins[place],
        };
        let label = origin.label.as_deref();
        Provenance {
            line: known(origin.line),
            kind: label.map(|label| &*label.element),
            id: label.and_then(|label| label.id.as_deref()),
            note: label.and_then(|label| label.note.as_deref()),
            member: origin.member,
        }
    }

    /// The places of the constraints whose id or [rule](Provenance::rule) holds `pattern`, in which `*`
    /// stands for any text. Case does not matter.
    pub fn constraints_named(&self, pattern: &str) -> Vec<usize> {
        let pattern = pattern.to_lowercase();
        let holds_pattern = |name: &str| {
            let name = name.to_lowercase();
            pattern.split('*').try_fold(&*name, |rest, part| Some(rest.split_once(part)?.1)).is_some()
        };
        let is_named = |&place: &usize| {
            let provenance = self.provenance(place);
            [provenance.id, provenance.rule()].into_iter().flatten().any(holds_pattern)
        };
        (0..self.constraint_count()).filter(is_named).collect()
    }

    /// The problem without these constraints or clauses, by their places from 0. It keeps its objectives.
    ///
    /// # Panics
    /// If there is no such place.
    pub fn without(&self, places: &[usize]) -> Problem {
        let mut is_kept = vec![true; self.constraint_count()];
        places.iter().for_each(|&place| is_kept[place] = false);
        let mut rest =
            self.restricted_to(&(0..is_kept.len()).filter(|&place| is_kept[place]).collect::<Vec<_>>());
        if let Problem::Model(model) = &mut rest {
            model.objectives = self.objectives().to_vec();
        }
        rest
    }
}

/// `places` by rule, in the order of each rule's first.
pub(super) fn group(problem: &Problem, places: &[usize]) -> Vec<Vec<usize>> {
    let (mut rules, mut numbers) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
    for &place in places {
        let number = *numbers.entry(problem.provenance(place).rule()).or_insert(rules.len());
        rules.resize_with(rules.len().max(number + 1), Vec::new);
        rules[number].push(place);
    }
    rules
}
