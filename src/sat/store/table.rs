//! Vectors with typed keys.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Index, IndexMut};

use crate::sat::lit::{Lit, Var};

pub type ByLit<T> = Table<Lit, T>;
pub type ByVar<T> = Table<Var, T>;

pub trait Key: Copy {
    fn offset(self) -> usize;
}

impl Key for Lit {
    fn offset(self) -> usize {
        self.index()
    }
}

impl Key for Var {
    fn offset(self) -> usize {
        self.index()
    }
}

impl Key for usize {
    fn offset(self) -> usize {
        self
    }
}

/// A vector indexed by `K`.
pub struct Table<K, T>(Vec<T>, PhantomData<K>);

impl<K, T> Table<K, T> {
    pub fn filled(value: T, len: usize) -> Self
    where
        T: Clone,
    {
        Self(vec![value; len], PhantomData)
    }

    #[inline(always)]
    pub fn slice(&self, start: usize, len: usize) -> &[T] {
        &self.0[start..start + len]
    }

    #[inline(always)]
    pub fn slice_mut(&mut self, start: usize, len: usize) -> &mut [T] {
        &mut self.0[start..start + len]
    }

    /// Hints that an entry will be read soon. The key may be out of range.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn prefetch(&self, offset: usize) {
        let _address = self.0.as_ptr().wrapping_add(offset);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a prefetch accesses no memory, and SSE is part of x86-64.
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
        }
    }
}

impl<T: Copy> ByVar<T> {
    /// Keeps the entries of the variables in `kept`, in that order.
    pub fn keep(&mut self, kept: &[Var]) {
        self.0 = kept.iter().map(|&var| self[var]).collect();
    }
}

impl<K: Key, T> Index<K> for Table<K, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, key: K) -> &T {
        &self.0[key.offset()]
    }
}

impl<K: Key, T> IndexMut<K> for Table<K, T> {
    #[inline(always)]
    fn index_mut(&mut self, key: K) -> &mut T {
        &mut self.0[key.offset()]
    }
}

impl<K, T> Default for Table<K, T> {
    fn default() -> Self {
        Self(Vec::new(), PhantomData)
    }
}

impl<K, T> Deref for Table<K, T> {
    type Target = Vec<T>;

    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<K, T> DerefMut for Table<K, T> {
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}
