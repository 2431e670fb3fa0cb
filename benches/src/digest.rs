//! What benchmarks check their answers with. It rests on simd-json, not on the code being measured.

use std::hash::{DefaultHasher, Hash, Hasher};

use anyhow::Result;
use simd_json::Node;

/// A summary of a JSON document that ignores white space and the order of members.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Digest {
    hash: u64,
    /// The number of strings, numbers, booleans and nulls.
    pub scalars: usize,
    /// The length of the longest array.
    pub entries: usize,
}

impl Digest {
    /// Summarises one document.
    pub fn of(json: &[u8]) -> Result<Self> {
        let mut copy = json.to_vec();
        let tape = simd_json::to_tape(&mut copy)?;
        let mut digest = Self::default();
        digest.hash = digest.value(&mut tape.0.iter());
        Ok(digest)
    }

    fn value(&mut self, tape: &mut std::slice::Iter<Node>) -> u64 {
        match tape.next() {
            Some(&Node::Object { len, .. }) => {
                // A name is hashed like a string, but not counted.
                (0..len).map(|_| hash((Self::default().value(tape), self.value(tape)))).fold(1, u64::wrapping_add)
            }
            Some(&Node::Array { len, .. }) => {
                self.entries = self.entries.max(len);
                (0..len).fold(2, |so_far, _| hash((so_far, self.value(tape))))
            }
            Some(Node::String(text)) => self.scalar(text),
            Some(Node::Static(other)) => self.scalar((other.to_string(), "unquoted")),
            None => 0,
        }
    }

    fn scalar(&mut self, value: impl Hash) -> u64 {
        self.scalars += 1;
        hash(value)
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_layout_and_member_order_are_ignored() {
        let of = |json: &str| Digest::of(json.as_bytes()).unwrap();
        let digest = of(r#"{"a":[1,2],"b":"x"}"#);
        assert_eq!((digest.scalars, digest.entries), (3, 2));
        assert_eq!(digest, of(r#"{ "b": "x", "a": [1, 2] }"#));
        for other in [r#"{"a":[2,1],"b":"x"}"#, r#"{"a":[1,"2"],"b":"x"}"#, r#"{"b":[1,2],"a":"x"}"#] {
            assert_ne!(digest, of(other));
        }
    }
}
