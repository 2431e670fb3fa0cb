//! Framing without I/O.

use std::fmt;

use super::framer::Framer;
use super::message::Context;
use super::{Framing, Message};
use crate::decode::Pipeline;
use crate::{Error, Options};

/// Takes a stream in pieces of any size, and gives its messages. They are the same however the pieces were cut.
///
/// It undoes gzip, zstd and UTF-16, and reads a rejects file as the messages that it holds. Beyond the piece that was
/// pushed last, it keeps about one message, and never much more than [`Limits::message_size`](crate::Limits).
///
/// ```
/// use yangtze::Options;
/// use yangtze::stream::Splitter;
///
/// let mut splitter = Splitter::new(&Options::default());
/// splitter.push(b"<a>1</a>]]>]]><a>");
/// assert_eq!(splitter.next_message()?.unwrap().bytes(), b"<a>1</a>");
/// assert!(splitter.next_message()?.is_none());
/// splitter.push(b"2</a>]]>]]>");
/// assert_eq!(splitter.next_message()?.unwrap().bytes(), b"<a>2</a>");
/// # Ok::<(), yangtze::Error>(())
/// ```
pub struct Splitter {
    pipeline: Pipeline,
    framer: Framer,
    buffer: Vec<u8>,
    joined: Vec<u8>,
    context: Context,
    messages: u64,
    /// The buffer holds the rest of the input.
    ended: bool,
    /// Why the input ended early; given after the last message.
    fault: Option<Error>,
}

impl Splitter {
    /// A splitter for one input, under the limits of `options`. It tells the framing from the first bytes.
    pub fn new(options: &Options) -> Self {
        Self {
            pipeline: Pipeline::for_messages(),
            framer: Framer::new(options, None),
            buffer: Vec::new(),
            joined: Vec::new(),
            context: Context { offset: 0, limit: options.limits.message_size, is_unicode: false },
            messages: 0,
            ended: false,
            fault: None,
        }
    }

    /// Sets the framing. It has no effect once a message has begun.
    #[must_use]
    pub fn framing(mut self, framing: Framing) -> Self {
        self.framer.set_framing(framing);
        self
    }

    /// Adds the next bytes of the input. Call [`next_message`](Self::next_message) until it gives `None` after each.
    pub fn push(&mut self, piece: &[u8]) {
        if self.ended {
            return;
        }
        if self.pipeline.passes(piece) {
            self.compact();
            self.buffer.extend_from_slice(piece);
        } else {
            self.pipeline.feed(piece);
        }
    }

    /// Says that the input has ended, so that what is left of it becomes a last message. Later pieces are ignored.
    pub fn finish(&mut self) {
        self.pipeline.end();
    }

    /// The next message; `None` if more must be pushed or, after [`finish`](Self::finish), there are no more.
    ///
    /// # Errors
    /// If the input as a whole cannot be read any further, as when its compression is corrupt. A bad message is no
    /// error here.
    pub fn next_message(&mut self) -> Result<Option<Message<'_>>, Error> {
        let frame = loop {
            if let Some(frame) = self.framer.next(&self.buffer, self.ended)? {
                break frame;
            }
            if self.ended {
                return self.fault.take().map_or(Ok(None), Err);
            }
            self.compact();
            let length = self.buffer.len();
            match self.pipeline.take(usize::MAX) {
                Ok(decoded) => self.buffer.extend_from_slice(decoded),
                Err(fault) => self.fault = Some(fault),
            }
            if self.buffer.len() == length {
                self.ended = self.pipeline.has_ended();
                if !self.ended {
                    return Ok(None);
                }
            }
        };
        self.messages += 1;
        self.context.is_unicode = self.pipeline.is_unicode();
        let mut message = frame.open(&self.buffer, &mut self.joined, self.context);
        message.number = self.messages;
        Ok(Some(message))
    }

    /// Drops settled bytes once they outweigh those that would have to move.
    fn compact(&mut self) {
        let settled = self.framer.settled();
        if settled > self.buffer.len() / 2 {
            self.buffer.drain(..settled);
            self.framer.forget_settled();
            self.context.offset += settled as u64;
        }
    }
}

impl fmt::Debug for Splitter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Splitter").field("messages", &self.messages).finish_non_exhaustive()
    }
}
