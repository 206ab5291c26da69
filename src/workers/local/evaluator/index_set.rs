//! A set of small numbers that changes in constant time and lists its members.

const ABSENT: u32 = u32::MAX;

pub struct IndexSet {
    members: Vec<u32>,
    places: Vec<u32>,
}

impl IndexSet {
    /// An empty set of numbers below `bound`.
    pub fn new(bound: usize) -> Self {
        Self { members: Vec::new(), places: vec![ABSENT; bound] }
    }

    #[inline]
    pub fn members(&self) -> &[u32] {
        &self.members
    }

    /// Adds or removes `number`, and tells whether that changed the set.
    #[inline]
    pub fn set(&mut self, number: u32, is_member: bool) -> bool {
        let place = self.places[number as usize];
        if is_member == (place != ABSENT) {
            return false;
        } else if is_member {
            self.places[number as usize] = self.members.len() as u32;
            self.members.push(number);
        } else {
            self.members.swap_remove(place as usize);
            if let Some(&moved) = self.members.get(place as usize) {
                self.places[moved as usize] = place;
            }
            self.places[number as usize] = ABSENT;
        }
        true
    }
}
