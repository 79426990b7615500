//! Many short lists in two allocations.

use foldhash::HashMap;

use crate::Folded;

/// Positions are 32 bits wide to halve the memory; no directory that fits in memory reaches that.
pub(super) fn position(index: usize) -> u32 {
    u32::try_from(index).unwrap_or(u32::MAX)
}

/// One list for each number from 0.
#[derive(Default)]
pub(super) struct Lists<T> {
    ends: Vec<u32>,
    items: Vec<T>,
}

impl<T> Lists<T> {
    pub(super) fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.ends.push(position(self.items.len()));
    }

    pub(super) fn get(&self, number: u32) -> &[T] {
        let end_of = |number: u32| self.ends.get(number as usize).map(|end| *end as usize);
        let start = number.checked_sub(1).and_then(end_of).unwrap_or(0);
        end_of(number).and_then(|end| self.items.get(start..end)).unwrap_or_default()
    }

    /// The number of items in all lists.
    pub(super) fn len(&self) -> usize {
        self.items.len()
    }

    pub(super) fn shrink(&mut self) {
        self.ends.shrink_to_fit();
        self.items.shrink_to_fit();
    }

    /// Every item with the number of its list.
    pub(super) fn pairs(&self) -> impl Iterator<Item = (u32, &T)> + Clone {
        (0..position(self.ends.len())).flat_map(|number| self.get(number).iter().map(move |item| (number, item)))
    }
}

impl<T: Copy + Default> Lists<T> {
    /// Sorts items into `count` lists, keeping their order within each.
    pub(super) fn collect(count: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut ends = vec![0u32; count];
        pairs.clone().for_each(|(number, _)| ends.get_mut(number as usize).into_iter().for_each(|size| *size += 1));
        let mut total = 0;
        for end in &mut ends {
            (*end, total) = (total, total + *end);
        }
        // Each list's start moves up to its end as the list fills.
        let mut items = vec![T::default(); total as usize];
        pairs.for_each(|(number, item)| {
            if let Some(end) = ends.get_mut(number as usize)
                && let Some(slot) = items.get_mut(*end as usize)
            {
                *slot = item;
                *end += 1;
            }
        });
        Self { ends, items }
    }
}

/// A list for each name. Nearly every list has one item.
#[derive(Default)]
pub(super) struct ByName<T>(HashMap<Folded, Few<T>>);

enum Few<T> {
    One(T),
    Several(Vec<T>),
}

impl<T: Copy + PartialEq> ByName<T> {
    pub(super) fn with_capacity(names: usize) -> Self {
        Self(HashMap::with_capacity_and_hasher(names, Default::default()))
    }

    /// Items must come in order, so that a repeat follows its first.
    pub(super) fn add(&mut self, name: Folded, item: T) {
        let few = self.0.entry(name).or_insert(Few::One(item));
        match few {
            Few::One(first) if *first != item => *few = Few::Several(vec![*first, item]),
            Few::Several(items) if items.last() != Some(&item) => items.push(item),
            _ => {}
        }
    }

    pub(super) fn get(&self, name: &str) -> &[T] {
        match self.0.get(name) {
            None => &[],
            Some(Few::One(item)) => std::slice::from_ref(item),
            Some(Few::Several(items)) => items,
        }
    }
}
