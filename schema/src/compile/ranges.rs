//! `range` and `length` (RFC 7950 9.2.4, 9.4.4).

use std::ops::RangeInclusive;

use super::{Compiler, Shared};
use crate::error::{Result, quote};
use crate::syntax::Stmt;

/// Reads a decimal number, times ten to the power of `scale`, if that is a whole number.
pub(super) fn scaled(text: &str, scale: u8) -> Option<i128> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
    let significant = fraction.trim_end_matches('0');
    let padding =
        usize::from(scale).checked_sub(significant.len()).filter(|_| !whole.is_empty() && !fraction.is_empty())?;
    let mut digits = whole.chars().chain(significant.chars()).chain(std::iter::repeat_n('0', padding));
    let value =
        digits.try_fold(0i128, |value, digit| value.checked_mul(10)?.checked_add(digit.to_digit(10)?.into()))?;
    Some(if text.starts_with('-') { -value } else { value })
}

/// Joins sorted parts that overlap, and those that lie no more than `gap` apart.
fn merge(parts: impl Iterator<Item = (i128, i128)>, gap: i128) -> Vec<(i128, i128)> {
    let mut merged: Vec<(i128, i128)> = Vec::new();
    for (low, high) in parts {
        match merged.last_mut() {
            Some(last) if low <= last.1.saturating_add(gap) => last.1 = last.1.max(high),
            _ => merged.push((low, high)),
        }
    }
    merged
}

impl<'s> Compiler<'s> {
    /// The part of `base` that `stmt` allows. Parts out of order or beyond the base are flaws: their meaning is plain.
    pub(super) fn restrict<T: Copy + Into<i128> + TryFrom<i128>>(
        &mut self,
        base: &Shared<RangeInclusive<T>>,
        stmt: Option<Stmt<'s>>,
        scale: u8,
    ) -> Result<Shared<RangeInclusive<T>>> {
        let Some(stmt) = stmt else { return Ok(base.clone()) };
        self.spend(self.module_of(stmt), base.len(), stmt)?;
        let base = merge(base.iter().map(|range| ((*range.start()).into(), (*range.end()).into())), 1);
        let bound = |text: &str| match text.trim() {
            "min" => Ok(base[0].0),
            "max" => Ok(base[base.len() - 1].1),
            text => {
                scaled(text, scale).ok_or_else(|| stmt.invalid(format!("{} is no bound for this type", quote(text))))
            }
        };
        let mut parts = Vec::new();
        for part in stmt.arg().split('|') {
            let (low, high) = part.split_once("..").unwrap_or((part, part));
            let (low, high) = (bound(low)?, bound(high)?);
            if low > high {
                return Err(stmt.invalid(format!("{} ends before it starts", quote(part.trim()))));
            }
            parts.push((low, high));
        }
        if !parts.is_sorted_by(|a, b| a.1 < b.0) {
            self.flaw(stmt, format!("the parts of {stmt} overlap or are out of order"));
            parts.sort_unstable();
            parts = merge(parts.into_iter(), 0);
        }
        let mut allowed = Vec::new();
        for &(low, high) in &parts {
            let touched = base[base.partition_point(|part| part.1 < low)..].iter().take_while(|part| part.0 <= high);
            allowed.extend(touched.map(|part| (part.0.max(low), part.1.min(high))));
        }
        if allowed.is_empty() {
            return Err(stmt.invalid(format!("{stmt} lies outside the type that it restricts")));
        } else if allowed != parts {
            self.flaw(stmt, format!("{stmt} reaches outside the type that it restricts"));
        }
        Ok(allowed.into_iter().filter_map(|(low, high)| Some(low.try_into().ok()?..=high.try_into().ok()?)).collect())
    }
}
