//! Domain-consistent allDifferent by matching (Régin, 1994), on bitsets.
//!
//! Given a matching, let each value point to the other values of its owner. An item may take a
//! value only if that leads to a free value or back to the item's own. What a value leads to, if no
//! free value is among it, is a *Hall set*: as many items are confined to it as it has values.

use crate::cp::kernel::{
    Conflict, Cost, Filtered, Filtering, Inference, Propagator, Snapshot, Store, Subscriptions, Trigger, bits,
};
use crate::flat::term::{Lit, View};

const NONE: u32 = u32::MAX;

#[derive(Clone)]
struct Matching {
    /// For each item and for each value, its mate or `NONE`.
    value_of: Vec<u32>,
    owner_of: Vec<u32>,
}

/// It leaves the values of fixed items to [`super::AllDifferentValues`].
pub struct AllDifferentMatching {
    items: Vec<View>,
    except: Vec<i64>,
    /// Values are numbered from this one, in sets of `width` words.
    base: i64,
    width: usize,
    /// The last complete matching. It stays valid on backtracking, which only adds values.
    matching: Matching,
    /// The matching under repair.
    draft: Matching,
    /// The items that are not fixed and cannot escape to an excepted value, and their domains.
    open: Vec<usize>,
    domains: Vec<u64>,
    /// The open items with an excepted value.
    escaping: Vec<usize>,
    scratch: Scratch,
}

#[derive(Default)]
struct Scratch {
    sizes: Vec<usize>,
    taken: Vec<u64>,
    unseen: Vec<u64>,
    safe: Vec<u64>,
    /// For each value, the item through which a search reached it.
    parent: Vec<u32>,
    items: Vec<usize>,
    path: Vec<usize>,
    /// For each unfinished component, where it starts in `items`, and the values of those below it.
    starts: Vec<usize>,
    below: Vec<u64>,
}

impl AllDifferentMatching {
    pub fn new(store: &Store, items: Vec<View>, except: Vec<i64>) -> Self {
        let base = items.iter().map(|&item| store.min(item)).min().unwrap_or(0);
        let span = items.iter().map(|&item| (store.max(item) - base + 1) as usize).max().unwrap_or(1);
        let (count, width) = (items.len(), bits::words_for(span));
        let matching = Matching { value_of: vec![NONE; count], owner_of: vec![NONE; 64 * width] };
        let set = vec![0; width];
        let scratch = Scratch {
            taken: set.clone(),
            unseen: set.clone(),
            safe: set,
            parent: vec![0; 64 * width],
            ..Scratch::default()
        };
        let (open, escaping, domains) = (Vec::new(), Vec::new(), vec![0; count * width]);
        Self {
            items,
            except,
            base,
            width,
            draft: matching.clone(),
            matching,
            open,
            domains,
            escaping,
            scratch,
        }
    }

    /// Whether some `k` open items have at most `k` values each, with another item left to prune.
    fn may_have_hall_set(&mut self, store: &Store) -> bool {
        let sizes = &mut self.scratch.sizes;
        sizes.clear();
        sizes.resize(self.items.len() + 1, 0);
        for &item in &self.items {
            // The size of a wide domain ignores its holes, so it counts as the smallest possible.
            let size = if store.is_wide(item) { 0 } else { store.size(item) as usize };
            sizes[size.min(self.items.len())] += 1;
        }
        let mut confined = sizes[0];
        (2..self.items.len() - sizes[1]).any(|size| {
            confined += sizes[size];
            confined >= size
        })
    }

    /// Sorts the items, and keeps what still holds of the matching.
    fn load(&mut self, store: &mut Store) -> Result<(), Conflict> {
        let (draft, taken, width) = (&mut self.draft, &mut self.scratch.taken, self.width);
        draft.owner_of.fill(NONE);
        draft.value_of.fill(NONE);
        taken.fill(0);
        self.open.clear();
        self.escaping.clear();
        for (index, &item) in self.items.iter().enumerate() {
            let escapes = self.except.iter().any(|&value| store.contains(item, value));
            match store.value(item) {
                None if escapes => self.escaping.push(index),
                None => self.open.push(index),
                Some(_) if escapes => {}
                Some(value) => {
                    let slot = (value - self.base) as usize;
                    if draft.owner_of[slot] != NONE {
                        let rival = self.items[draft.owner_of[slot] as usize];
                        return store.fail_because(|_, why| why.extend([item.is(value), rival.is(value)]));
                    }
                    (draft.value_of[index], draft.owner_of[slot]) = (slot as u32, index as u32);
                    bits::insert(taken, slot);
                }
            }
        }
        for &index in self.open.iter().chain(&self.escaping) {
            let domain = &mut self.domains[index * width..][..width];
            store.load(self.items[index], self.base, domain);
            bits::subtract(domain, taken);
        }
        for &index in &self.open {
            let slot = self.matching.value_of[index];
            if slot != NONE && bits::has(&self.domains[index * width..], slot as usize) {
                (draft.value_of[index], draft.owner_of[slot as usize]) = (slot, index as u32);
            }
        }
        Ok(())
    }

    /// Finds a value for `root` by a breadth-first search for an augmenting path.
    fn augment(&mut self, store: &mut Store, root: usize) -> Result<(), Conflict> {
        let (draft, Scratch { unseen, parent, items: reached, .. }) = (&mut self.draft, &mut self.scratch);
        unseen.fill(!0);
        reached.clear();
        reached.push(root);
        let mut next = 0;
        while let Some(&index) = reached.get(next) {
            next += 1;
            store.spend(8 * self.width);
            for (word, unseen) in unseen.iter_mut().enumerate() {
                let new = self.domains[index * self.width + word] & *unseen;
                *unseen &= !new;
                for mut slot in bits::ones(word, new) {
                    parent[slot] = index as u32;
                    if draft.owner_of[slot] != NONE {
                        reached.push(draft.owner_of[slot] as usize);
                        continue;
                    }
                    while slot != NONE as usize {
                        draft.owner_of[slot] = parent[slot];
                        slot = std::mem::replace(&mut draft.value_of[parent[slot] as usize], slot as u32)
                            as usize;
                    }
                    return Ok(());
                }
            }
        }
        store.fail_because(|store, why| self.state_hall_set(&self.draft, root, store.now(), why))
    }

    /// Marks the values that lead to a free one, and leaves in `open` the owners of the others.
    fn find_safe_values(&mut self, store: &mut Store) {
        let safe = &mut self.scratch.safe;
        safe.fill(!0);
        self.open.iter().for_each(|&index| bits::remove(safe, self.matching.value_of[index] as usize));
        loop {
            let before = self.open.len();
            store.spend(3 * before * self.width);
            self.open.retain(|&index| {
                let is_safe = bits::intersect(&self.domains[index * self.width..][..self.width], safe);
                if is_safe {
                    bits::insert(safe, self.matching.value_of[index] as usize);
                    self.escaping.push(index);
                }
                !is_safe
            });
            if self.open.len() == before {
                return;
            }
        }
    }

    /// Confines each item of `open` to its strongly connected component (Gabow, 2000).
    fn split_components(&mut self, store: &mut Store) -> Result<(), Conflict> {
        let (width, matching) = (self.width, &self.matching);
        let Scratch { unseen, safe: stacked, items: stack, path, starts, below, .. } = &mut self.scratch;
        unseen.fill(!0);
        stacked.fill(0);
        stack.clear();
        path.clear();
        starts.clear();
        below.clear();
        let domain = |index: usize| &self.domains[index * width..][..width];
        for &root in &self.open {
            let mut next = Some(matching.value_of[root] as usize).filter(|&slot| bits::has(unseen, slot));
            loop {
                if let Some(slot) = next {
                    starts.push(stack.len());
                    below.extend_from_slice(stacked);
                    bits::remove(unseen, slot);
                    bits::insert(stacked, slot);
                    stack.push(matching.owner_of[slot] as usize);
                    path.push(matching.owner_of[slot] as usize);
                }
                let Some(&index) = path.last() else { break };
                next = bits::first_common(domain(index), unseen);
                if next.is_some() {
                    continue;
                }
                path.pop();
                while bits::intersect(domain(index), &below[below.len() - width..]) {
                    starts.pop();
                    below.truncate(below.len() - width);
                }
                let Some(start) = starts.pop_if(|start| stack[*start] == index) else { continue };
                for member in stack.drain(start..) {
                    remove_others(store, self.items[member], self.base, domain(member), stacked, member)?;
                }
                stacked.copy_from_slice(&below[below.len() - width..]);
                below.truncate(below.len() - width);
            }
        }
        Ok(())
    }

    /// States that `root`, the owners of its values, those of theirs and so on are confined to those values.
    fn state_hall_set(&self, matching: &Matching, root: usize, past: Snapshot, premises: &mut Vec<Lit>) {
        let mut values = vec![0; self.width];
        let mut members = vec![root];
        let mut next = 0;
        while let Some(&index) = members.get(next) {
            next += 1;
            let (item, (min, max)) = (self.items[index], past.bounds(self.items[index]));
            for value in min..=max {
                let slot = (value - self.base) as usize;
                if !bits::has(&values, slot) && past.contains(item, value) {
                    bits::insert(&mut values, slot);
                    members.extend(Some(matching.owner_of[slot] as usize).filter(|&owner| owner != root));
                }
            }
        }
        let (first, last) = (bits::next(&values, 0), bits::previous(&values, 64 * self.width - 1));
        let others: Vec<_> = (first..last)
            .filter(|&slot| !bits::has(&values, slot))
            .map(|slot| self.base + slot as i64)
            .collect();
        for item in members.into_iter().map(|index| self.items[index]) {
            match past.value(item) {
                Some(value) => premises.push(item.is(value)),
                None => {
                    premises.extend([
                        item.at_least(self.base + first as i64),
                        item.at_most(self.base + last as i64),
                    ]);
                    past.state_absent(item, others.iter().copied(), premises);
                }
            }
        }
    }
}

/// Removes from an item the values of its loaded `domain` that are not `allowed`.
#[inline]
fn remove_others(
    store: &mut Store,
    item: View,
    base: i64,
    domain: &[u64],
    allowed: &[u64],
    index: usize,
) -> Result<(), Conflict> {
    for (word, (domain, allowed)) in domain.iter().zip(allowed).enumerate() {
        bits::ones(word, domain & !allowed)
            .try_for_each(|slot| store.post(item.is_not(base + slot as i64), index))?;
    }
    Ok(())
}

impl Propagator for AllDifferentMatching {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.items.iter().for_each(|&item| subscriptions.wake(Trigger::ValueLost(item)));
    }

    fn cost(&self) -> Cost {
        Cost::Heavy
    }

    fn propagate(&mut self, store: &mut Store) -> Filtering {
        store.spend(3 * self.items.len());
        if !self.may_have_hall_set(store) {
            return Ok(Filtered::Stable);
        }
        self.load(store)?;
        store.spend(4 * self.items.len() + self.open.len() * (20 + 8 * self.width));
        for place in 0..self.open.len() {
            if self.draft.value_of[self.open[place]] == NONE {
                self.augment(store, self.open[place])?;
            }
        }
        std::mem::swap(&mut self.matching, &mut self.draft);
        self.find_safe_values(store);
        if !self.open.is_empty() {
            for &index in &self.escaping {
                let domain = &self.domains[index * self.width..][..self.width];
                remove_others(store, self.items[index], self.base, domain, &self.scratch.safe, index)?;
            }
            self.split_components(store)?;
        }
        Ok(Filtered::Stable)
    }

    fn explain(&self, inference: Inference, past: Snapshot, premises: &mut Vec<Lit>) {
        let slot = (self.items[inference.payload].outer(inference.posted.value) - self.base) as usize;
        self.state_hall_set(&self.matching, self.matching.owner_of[slot] as usize, past, premises);
    }
}
