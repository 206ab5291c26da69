//! The load of a resource over time, as parts of tasks come and go.

/// From `start` to the start of the next segment, the same parts add up to `load`.
#[derive(Clone, Copy)]
pub struct Segment {
    pub start: i64,
    pub load: i64,
    /// How many parts start or end at `start`.
    ends: u32,
}

/// The first and the last segment have no load.
pub struct Profile(Vec<Segment>);

impl Default for Profile {
    fn default() -> Self {
        Self(vec![Segment { start: i64::MIN, load: 0, ends: 0 }])
    }
}

impl Profile {
    #[inline]
    pub fn segments(&self) -> &[Segment] {
        &self.0
    }

    /// The segments of `start..end`, and the one after them. Parts must start or end at both times,
    /// unless the span is empty.
    pub fn within(&self, (start, end): (i64, i64)) -> &[Segment] {
        if start < end { &self.0[self.place(start)..=self.place(end)] } else { &[] }
    }

    /// Adds a part with this start, end and height.
    pub fn add(&mut self, (start, end, height): (i64, i64, i64)) {
        let [first, after] = [start, end].map(|time| {
            let mut place = self.place(time);
            if self.0[place].start < time {
                place += 1;
                self.0.insert(place, Segment { start: time, load: self.0[place - 1].load, ends: 0 });
            }
            self.0[place].ends += 1;
            place
        });
        self.0[first..after].iter_mut().for_each(|segment| segment.load += height);
    }

    /// Removes a part that was added.
    pub fn remove(&mut self, (start, end, height): (i64, i64, i64)) {
        let (first, after) = (self.place(start), self.place(end));
        self.0[first..after].iter_mut().for_each(|segment| segment.load -= height);
        for place in [after, first] {
            self.0[place].ends -= 1;
            if self.0[place].ends == 0 {
                self.0.remove(place);
            }
        }
    }

    /// The place of the segment that holds `time`.
    #[inline]
    fn place(&self, time: i64) -> usize {
        self.0.partition_point(|segment| segment.start <= time) - 1
    }
}
