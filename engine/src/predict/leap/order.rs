//! Which members may follow which in a leap. There is never a cycle, so no member can come twice.

#[derive(Clone)]
pub(super) struct Order {
    /// Sorted pairs of slots, each with the last search that passed it.
    pairs: Vec<([u32; 2], u64)>,
    searches: u64,
    pending: Vec<u32>,
}

impl Order {
    pub(super) fn with_capacity(pairs: usize) -> Self {
        Order { pairs: Vec::with_capacity(pairs), searches: 0, pending: Vec::with_capacity(pairs) }
    }

    pub(super) fn len(&self) -> usize {
        self.pairs.len()
    }

    /// Lets `later` follow `earlier`, unless that would close a cycle.
    pub(super) fn allow(&mut self, earlier: u32, later: u32) -> bool {
        match self.pairs.binary_search_by_key(&[earlier, later], |&(pair, _)| pair) {
            Ok(_) => {}
            Err(_) if self.leads(later, earlier) => return false,
            Err(place) => self.pairs.insert(place, ([earlier, later], 0)),
        }
        true
    }

    fn leads(&mut self, from: u32, to: u32) -> bool {
        self.searches += 1;
        self.pending.clear();
        self.pending.push(from);
        while let Some(slot) = self.pending.pop() {
            if slot == to {
                return true;
            }
            let first = self.pairs.partition_point(|&([earlier, _], _)| earlier < slot);
            for ([earlier, later], search) in &mut self.pairs[first..] {
                if *earlier != slot || std::mem::replace(search, self.searches) == self.searches {
                    break;
                }
                self.pending.push(*later);
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pair_is_refused_only_if_it_closes_a_cycle() {
        let mut order = Order::with_capacity(0);
        let pairs = [(1, 2), (2, 4), (1, 3), (3, 4), (3, 2), (1, 2), (4, 1), (2, 3), (5, 5), (4, 5)];
        let refused: Vec<_> = pairs.into_iter().filter(|&(earlier, later)| !order.allow(earlier, later)).collect();
        assert_eq!(refused, [(4, 1), (2, 3), (5, 5)]);
    }
}
