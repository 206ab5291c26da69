//! Items ranked by how recently and how often they took part in conflicts (VSIDS; Moskewicz et al., 2001).

const ABSENT: u32 = u32::MAX;

/// Scores whose bumps grow, which is the same as letting the old ones decay.
pub struct Activity {
    scores: Vec<f32>,
    bump: f32,
    growth: f32,
}

impl Activity {
    pub fn new(decay: f32) -> Self {
        Self { scores: Vec::new(), bump: 1.0, growth: 1.0 / decay }
    }

    #[inline]
    pub fn of(&self, item: usize) -> f32 {
        self.scores.get(item).copied().unwrap_or(0.0)
    }

    #[inline]
    pub fn bump(&mut self, item: usize) {
        if item >= self.scores.len() {
            self.scores.resize(item + 1, 0.0);
        }
        self.scores[item] += self.bump;
    }

    /// Tells whether all scores were scaled down.
    pub fn decay(&mut self) -> bool {
        self.bump *= self.growth;
        let is_high = self.bump > 1e30;
        if is_high {
            // Flushing to zero keeps slow subnormal numbers out.
            self.scores
                .iter_mut()
                .for_each(|score| *score = if *score < 1e-6 { 0.0 } else { *score * 1e-24 });
            self.bump *= 1e-24;
        }
        is_high
    }
}

/// A binary heap of items, the most active on top.
#[derive(Default)]
pub struct ActivityHeap {
    heap: Vec<u32>,
    places: Vec<u32>,
}

impl ActivityHeap {
    /// Inserts an item, or moves it up after a bump.
    #[inline]
    pub fn promote(&mut self, item: usize, activity: &Activity) {
        if item >= self.places.len() {
            self.places.resize(item + 1, ABSENT);
        }
        let mut place = self.places[item] as usize;
        if self.places[item] == ABSENT {
            place = self.heap.len();
            self.heap.push(item as u32);
        }
        while place > 0 && activity.of(self.heap[(place - 1) / 2] as usize) < activity.of(item) {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, item as u32);
    }

    #[inline]
    pub fn has(&self, item: usize) -> bool {
        self.places.get(item).is_some_and(|&place| place != ABSENT)
    }

    pub fn peek(&self) -> Option<usize> {
        self.heap.first().map(|&top| top as usize)
    }

    pub fn pop(&mut self, activity: &Activity) -> Option<usize> {
        let (top, last) = (*self.heap.first()?, self.heap.pop()?);
        self.places[top as usize] = ABSENT;
        if top != last {
            let (score, mut place) = (|item: u32| activity.of(item as usize), 0);
            while let Some(&left) = self.heap.get(2 * place + 1) {
                let right = self.heap.get(2 * place + 2);
                let prefers_right = right.is_some_and(|&right| score(right) > score(left));
                let child = 2 * place + 1 + usize::from(prefers_right);
                if score(self.heap[child]) <= score(last) {
                    break;
                }
                self.put(place, self.heap[child]);
                place = child;
            }
            self.put(place, last);
        }
        Some(top as usize)
    }

    #[inline]
    fn put(&mut self, place: usize, item: u32) {
        self.heap[place] = item;
        self.places[item as usize] = place as u32;
    }
}
