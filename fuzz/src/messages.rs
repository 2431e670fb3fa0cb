//! What every message for people must be like.

use std::fmt::Display;

/// Far more than a cause, an excerpt, a path and hints take, each with its part of the input cut short and escaped.
const LONGEST: usize = 8 << 10;

/// Panics if the message could flood or drive a terminal.
#[track_caller]
pub(crate) fn assert_printable(message: &impl Display) {
    let text = message.to_string();
    let drives =
        |c: char| (c.is_control() && c != '\n') || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    assert!(!text.contains(drives), "a control character in the message {text:?}");
    assert!(text.chars().count() <= LONGEST, "a message of {} bytes: {text:?}", text.len());
}
