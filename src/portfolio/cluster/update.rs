//! What one exchange has that another lacks.

use serde::{Deserialize, Serialize};

use crate::flat::term::Lit;
use crate::workers::exchange::{Exchange, Lemma};

/// Of more lemmas than this, the shortest are sent.
const MAX_LEMMAS: usize = 500;

#[derive(Default, Serialize, Deserialize)]
pub struct Update {
    /// A solution and its cost, or 0 if there is no objective.
    solution: Option<(Vec<i64>, i64)>,
    bound: Option<i64>,
    facts: Vec<Lit>,
    lemmas: Vec<Lemma>,
}

/// What the other end of a link is known to have.
#[derive(Default)]
pub struct Peer {
    cost: Option<i64>,
    facts_seen: usize,
    lemmas_seen: usize,
    /// Lemmas for it that turned up while its own were published.
    lemmas: Vec<Lemma>,
}

/// Bounds, facts and lemmas take the incumbent for granted. So it is gathered last and delivered
/// first, and no process hears of a conclusion before the solution that it rests on.
impl Peer {
    pub fn gather(&mut self, exchange: &Exchange) -> Update {
        let mut lemmas = std::mem::take(&mut self.lemmas);
        lemmas.extend(exchange.trade_lemmas(Vec::new(), &mut self.lemmas_seen));
        lemmas.sort_by_key(Vec::len);
        lemmas.truncate(MAX_LEMMAS);
        let (facts, bound) = (exchange.new_facts(&mut self.facts_seen), exchange.lower_bound());
        let incumbent = exchange.incumbent().map(|best| (best.values, best.cost.unwrap_or(0)));
        let solution = incumbent.filter(|best| self.learns(best.1)).map(|best| (best.0.to_vec(), best.1));
        Update { solution, bound, facts, lemmas }
    }

    pub fn deliver(&mut self, update: Update, exchange: &Exchange) {
        if let Some((values, cost)) = update.solution {
            self.learns(cost);
            exchange.submit(values);
        }
        // An exchange that has finished takes no solution, so it must not take the rest.
        if !exchange.should_stop() {
            update.bound.inspect(|&bound| exchange.raise_lower_bound(bound));
            exchange.publish_facts(update.facts);
            self.lemmas.extend(exchange.trade_lemmas(update.lemmas, &mut self.lemmas_seen));
        }
    }

    /// Notes that the other end has a solution of this cost. Tells whether it is its best.
    fn learns(&mut self, cost: i64) -> bool {
        let is_better = self.cost.is_none_or(|known| cost < known);
        if is_better {
            self.cost = Some(cost);
        }
        is_better
    }
}
