//! The automatic conjunction of constraints (Katsirelos, 2001, section 4.2).

use crate::flat::term::Var;

/// Constraints with more variables are left alone: their supports could not be searched for.
const MAX_ARITY: usize = 10;

pub struct Conjunction {
    pub members: Vec<usize>,
    /// Sorted.
    pub scope: Vec<Var>,
    largest_member: usize,
}

/// Merges constraints that share two or more variables, for as long as a conjunction has at most
/// `slack` variables more than its largest member. With fewer shared, it would prune no more than they do.
pub fn conjoin<'a>(
    scopes: impl Iterator<Item = &'a [Var]>,
    var_count: usize,
    slack: usize,
) -> Vec<Conjunction> {
    let single = |(member, scope): (usize, &[Var])| {
        let mut scope = scope.to_vec();
        scope.sort_unstable();
        (2..=MAX_ARITY).contains(&scope.len()).then(|| Conjunction {
            members: vec![member],
            largest_member: scope.len(),
            scope,
        })
    };
    let mut sets: Vec<_> = scopes.enumerate().map(single).collect();
    let mut sets_of = vec![Vec::new(); var_count];
    for (place, set) in sets.iter().enumerate() {
        set.iter().flat_map(|set| &set.scope).for_each(|var| sets_of[var.index()].push(place));
    }
    for place in 0..sets.len() {
        let Some(mut set) = sets[place].take() else { continue };
        loop {
            let fits = |other: &Conjunction| {
                let shared = other.scope.iter().filter(|var| set.scope.contains(var)).count();
                let arity = set.scope.len() + other.scope.len() - shared;
                shared >= 2
                    && arity
                        <= MAX_ARITY.min(set.largest_member.max(other.largest_member).saturating_add(slack))
            };
            let mut neighbours = set.scope.iter().flat_map(|var| &sets_of[var.index()]).copied();
            let Some(other) = neighbours
                .find(|&other| sets[other].as_ref().is_some_and(fits))
                .and_then(|other| sets[other].take())
            else {
                break;
            };
            for &var in other.scope.iter().filter(|var| !set.scope.contains(var)) {
                sets_of[var.index()].push(place);
            }
            set.members.extend(other.members);
            set.scope.extend(other.scope);
            set.scope.sort_unstable();
            set.scope.dedup();
            set.largest_member = set.largest_member.max(other.largest_member);
        }
        sets[place] = Some(set);
    }
    sets.into_iter().flatten().filter(|set| set.members.len() > 1).collect()
}
