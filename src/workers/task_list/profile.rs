//! The load of one resource over time.

/// The load from `time` until the next step.
#[derive(Clone, Copy)]
struct Step {
    time: i64,
    load: i64,
}

/// A step function. Neighbouring steps differ in load, and the first and the last have none.
#[derive(Clone)]
pub struct Profile {
    steps: Vec<Step>,
}

impl Default for Profile {
    fn default() -> Self {
        Self { steps: vec![Step { time: i64::MIN, load: 0 }] }
    }
}

impl Profile {
    pub fn clear(&mut self) {
        self.steps.truncate(1);
    }

    /// The first time from `start` on after which the load stays within `room` for `length`.
    /// `room` must not be negative. Adds the steps that it looks at to `work`.
    #[inline]
    pub fn first_fit(&self, mut start: i64, length: i64, room: i64, work: &mut u64) -> i64 {
        for pair in self.steps[self.place_of(start)..].windows(2) {
            if pair[0].time >= start + length {
                break;
            }
            start = if pair[0].load > room { pair[1].time } else { start };
            *work += 1;
        }
        start
    }

    /// Adds a task of positive length and height.
    #[inline]
    pub fn add(&mut self, start: i64, length: i64, height: i64) {
        let (first, end) = (self.split(start), self.split(start + length));
        self.steps[first..end].iter_mut().for_each(|step| step.load += height);
        for place in [end, first] {
            if self.steps[place].load == self.steps[place - 1].load {
                self.steps.remove(place);
            }
        }
    }

    /// The step in force at `time`. A schedule grows at its end, so the search starts there.
    #[inline]
    fn place_of(&self, time: i64) -> usize {
        let near = self.steps.iter().rev().take(4).position(|step| step.time <= time);
        match near {
            Some(from_end) => self.steps.len() - 1 - from_end,
            None => self.steps.partition_point(|step| step.time <= time) - 1,
        }
    }

    /// The place of a step that starts at `time`, which is inserted if there is none.
    #[inline]
    fn split(&mut self, time: i64) -> usize {
        let place = self.place_of(time);
        if self.steps[place].time == time {
            return place;
        }
        self.steps.insert(place + 1, Step { time, load: self.steps[place].load });
        place + 1
    }
}
