//! A few good solutions that differ from each other, so that searches can start in different places.

use super::Incumbent;

const CAPACITY: usize = 8;
/// Two solutions are alike if they differ in at most one of this many variables.
const ALIKE_DIVISOR: usize = 20;

/// The members are in order of cost, and no two are alike.
#[derive(Default)]
pub struct Pool {
    members: Vec<Incumbent>,
}

impl Pool {
    pub fn members(&self) -> &[Incumbent] {
        &self.members
    }

    /// Of solutions that are alike, the best is kept. Of equally good ones, the newest.
    pub fn insert(&mut self, solution: Incumbent) {
        let place = self.members.partition_point(|member| member.cost < solution.cost);
        if self.members[..place].iter().any(|better| are_alike(better, &solution)) {
            return;
        }
        let mut worse = self.members.split_off(place);
        worse.retain(|member| !are_alike(member, &solution));
        self.members.push(solution);
        self.members.extend(worse);
        self.members.truncate(CAPACITY);
    }
}

fn are_alike(a: &Incumbent, b: &Incumbent) -> bool {
    let mut differences = a.values.iter().zip(&*b.values).filter(|(a, b)| a != b);
    differences.nth(a.values.len() / ALIKE_DIVISOR).is_none()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A hundred variables at `value`, but for the first.
    fn solution(first: i64, value: i64, cost: i64) -> Incumbent {
        Incumbent { values: [first].into_iter().chain([value; 99]).collect(), cost: Some(cost) }
    }

    fn costs(pool: &Pool) -> Vec<i64> {
        pool.members().iter().filter_map(|member| member.cost).collect()
    }

    #[test]
    fn of_solutions_that_are_alike_the_best_stays() {
        let mut pool = Pool::default();
        for solution in [solution(0, 0, 5), solution(0, 1, 7), solution(1, 0, 4), solution(2, 0, 6)] {
            pool.insert(solution);
        }
        assert_eq!(costs(&pool), [4, 7]);
    }

    #[test]
    fn a_full_pool_drops_its_worst() {
        let mut pool = Pool::default();
        (0..20).for_each(|number| pool.insert(solution(0, number, number * 7 % 20)));
        assert_eq!(costs(&pool), [0, 1, 2, 3, 4, 5, 6, 7]);
    }
}
