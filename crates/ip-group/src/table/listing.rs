//! The costs of the elements that a sparse table has reached.
//!
//! A large hash map misses the cache at every access, and that is nearly all of a search's time. In
//! a group far larger than the table, routes hardly ever meet and look-ups hardly ever hit. So there
//! the entries are only appended, and a Bloom filter of sixteen bits each answers most look-ups.

use std::collections::hash_map::Entry;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::error::{Error, Limits, poll};

/// Below this many entries a hash map stays in the cache.
const LARGEST_CACHED: usize = 1 << 15;
/// Routes are taken not to meet in a group of this many times as many elements.
const SPARSENESS: u64 = 1 << 10;
const ENTRIES_A_BUCKET: usize = 1 << 12;

#[derive(Clone, Debug)]
pub(super) enum Listing {
    Hashed(FxHashMap<u64, u64>),
    Sifted(Sieve),
}

#[derive(Clone, Debug)]
pub(super) struct Sieve {
    /// Pairs of a hash, which stands for its code one to one, and a cost. Sorted once sealed.
    buckets: Vec<Vec<(u64, u64)>>,
    filter: Vec<u64>,
    len: usize,
}

#[inline]
fn hash(code: u64) -> u64 {
    let mixed = code.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93)
}

/// A place below `count` that rises with `hash`.
#[inline]
fn place(hash: u64, count: usize) -> usize {
    ((u128::from(hash) * count as u128) >> 64) as usize
}

/// A place below `length` that rises with `hash` within its bucket, which is one of `buckets`.
#[inline]
fn rank(hash: u64, buckets: usize, length: usize) -> usize {
    place(hash.wrapping_mul(buckets as u64), length)
}

/// Sorts one of so many `buckets` by hash: by counting to within a few places, and then by insertion.
fn sort(bucket: &mut Vec<(u64, u64)>, buckets: usize) {
    let (length, mut starts) = (bucket.len(), vec![0u32; bucket.len() + 1]);
    bucket.iter().for_each(|entry| starts[rank(entry.0, buckets, length) + 1] += 1);
    (0..length).for_each(|rank| starts[rank + 1] += starts[rank]);
    let mut sorted = vec![(0, 0); length];
    for &entry in bucket.iter() {
        let start = &mut starts[rank(entry.0, buckets, length)];
        sorted[*start as usize] = entry;
        *start += 1;
    }
    for mut at in 1..length {
        while at > 0 && sorted[at - 1].0 > sorted[at].0 {
            sorted.swap(at - 1, at);
            at -= 1;
        }
    }
    *bucket = sorted;
}

#[inline]
fn filter_bits(hash: u64) -> u64 {
    1 << (hash >> 8 & 63) | 1 << (hash >> 14 & 63) | 1 << (hash >> 20 & 63) | 1 << (hash >> 26 & 63)
}

impl Listing {
    /// A listing for about `expected` of a group's `order` elements.
    pub(super) fn new(expected: usize, order: u64) -> Result<Self, Error> {
        if expected > LARGEST_CACHED && order / SPARSENESS > expected as u64 {
            let buckets = vec![Vec::new(); expected / ENTRIES_A_BUCKET];
            return Ok(Self::Sifted(Sieve { buckets, filter: Vec::new(), len: 0 }));
        }
        // Growing a large map would take twice the memory, and too long between looks at `stop`.
        let mut costs = FxHashMap::default();
        costs
            .try_reserve(expected)
            .map_err(|_| Error::TooLarge("the system has no memory for the table"))?;
        Ok(Self::Hashed(costs))
    }

    /// Lists a route, unless one as cheap is known to end there too.
    pub(super) fn offer(&mut self, code: u64, cost: u64) -> bool {
        match self {
            Self::Hashed(costs) => match costs.entry(code) {
                Entry::Occupied(known) if *known.get() <= cost => return false,
                entry => _ = entry.insert_entry(cost),
            },
            Self::Sifted(Sieve { buckets, len, .. }) => {
                let bucket = place(hash(code), buckets.len());
                let bucket = &mut buckets[bucket];
                if bucket.len() == bucket.capacity() {
                    bucket.reserve_exact(64 + bucket.len() / 4);
                }
                bucket.push((hash(code), cost));
                *len += 1;
            }
        }
        true
    }

    /// Ends the offers. Until then [`get`](Self::get) may miss what was listed.
    pub(super) fn seal(&mut self, limits: &Limits) -> Result<(), Error> {
        let Self::Sifted(Sieve { buckets, filter, len }) = self else { return Ok(()) };
        *filter = vec![0; 1 + *len / 4];
        let (count, stop) = (buckets.len(), limits.stop);
        let sort = |bucket: &mut Vec<_>| poll(stop).map(|()| sort(bucket, count));
        if limits.parallel && rayon::current_thread_index().is_some() {
            buckets.par_iter_mut().try_for_each(sort)?;
        } else {
            buckets.iter_mut().try_for_each(sort)?;
        }
        for bucket in buckets {
            poll(stop)?;
            for &(hash, _) in bucket.iter() {
                let word = place(hash, filter.len());
                filter[word] |= filter_bits(hash);
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn get(&self, code: u64) -> Option<u64> {
        match self {
            Self::Hashed(costs) => costs.get(&code).copied(),
            Self::Sifted(Sieve { buckets, filter, .. }) => {
                let hash = hash(code);
                if !filter.get(place(hash, filter.len()))? & filter_bits(hash) != 0 {
                    return None;
                }
                let bucket = &buckets[place(hash, buckets.len())];
                // Hashes are spread evenly, so a scan from where this one should lie is short.
                let (lower, higher) = bucket.split_at(rank(hash, buckets.len(), bucket.len()));
                let lower = lower.iter().rev().take_while(|entry| entry.0 >= hash);
                let near = lower.chain(higher.iter().take_while(|entry| entry.0 <= hash));
                near.filter(|entry| entry.0 == hash).map(|entry| entry.1).min()
            }
        }
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Hashed(costs) => costs.len(),
            Self::Sifted(sieve) => sieve.len,
        }
    }

    /// The entries that fit without a large map having to grow.
    pub(super) fn capacity(&self) -> usize {
        match self {
            Self::Hashed(costs) => costs.capacity(),
            Self::Sifted(_) => usize::MAX,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Hashed(costs) => costs.capacity() / 7 * 8 * super::sparse::SLOT_BYTES,
            Self::Sifted(sieve) => {
                8 * sieve.filter.len() + 16 * sieve.buckets.iter().map(Vec::capacity).sum::<usize>()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sieve_agrees_with_a_map() {
        let mut random = fastrand::Rng::with_seed(5);
        let mut listings = [1 << 16, 1 << 60].map(|order| Listing::new(1 << 16, order).unwrap());
        assert!(matches!(listings, [Listing::Hashed(_), Listing::Sifted(_)]));
        for _ in 0..1 << 16 {
            let (code, cost) = (random.u64(..1 << 17), random.u64(..1000));
            listings.iter_mut().for_each(|listing| _ = listing.offer(code, cost));
        }
        listings[1].seal(&Limits::default()).unwrap();
        assert!((0..1 << 18).all(|code| listings[0].get(code) == listings[1].get(code)));
    }
}
