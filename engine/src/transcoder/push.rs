//! A document that comes in pieces.

use super::{Baseline, Purpose, Transcoder, append_to};
use crate::decode::{Decoder, HEAD, is_plain};
use crate::{Error, drive};

/// How far a pushed document has come.
#[derive(Default)]
pub(super) enum Pushed {
    #[default]
    Nothing,
    /// Too little to tell whether it needs decoding. It is in the window.
    Head(Baseline),
    Plain(Baseline),
    Encoded(Baseline, Box<Decoder>),
}

impl Transcoder {
    /// Takes the next piece of a document, cut anywhere, and appends to `output` what is ready. It does no I/O, unless
    /// megabytes of output must wait for later input.
    ///
    /// The last 64 KiB of input wait for more, or for [`finish`](Self::finish).
    ///
    /// # Errors
    /// As [`convert_reader`](Self::convert_reader). The document is then over, and the next piece starts a new one.
    pub fn push(&mut self, piece: &[u8], output: &mut Vec<u8>) -> Result<(), Error> {
        self.feed(piece, false, output).inspect_err(|_| self.reset())
    }

    /// Ends the document that was pushed, and appends the rest of it to `output`.
    ///
    /// # Errors
    /// As [`push`](Self::push).
    pub fn finish(&mut self, output: &mut Vec<u8>) -> Result<(), Error> {
        self.feed(&[], true, output).inspect_err(|_| self.reset())?;
        self.pushed = Pushed::Nothing;
        Ok(())
    }

    fn feed(&mut self, mut piece: &[u8], is_last: bool, output: &mut Vec<u8>) -> Result<(), Error> {
        if matches!(self.pushed, Pushed::Nothing) {
            self.pushed = Pushed::Head(self.start(Purpose::Documents)?);
            self.window.clear();
        }
        let (Self { machine, window, pushed, .. }, mut drain) = (self, append_to(output));
        let mut head = Vec::new();
        if let Pushed::Head(baseline) = *pushed {
            window.extend(piece.split_off(..piece.len().min(HEAD - window.view(false).len)).unwrap_or_default());
            let view = window.view(false);
            match &view.bytes[..view.len] {
                start if start.len() < HEAD && !is_last => return Ok(()),
                start if is_plain(start) => *pushed = Pushed::Plain(baseline),
                start => {
                    (head, *pushed) = (start.to_vec(), Pushed::Encoded(baseline, Box::new(Decoder::new())));
                    window.clear();
                }
            }
        }
        let mut is_refused = false;
        let mut take = |bytes: &[u8]| {
            let taken = bytes.chunks(machine.options.tuning.read_size.max(1)).try_for_each(|bytes| {
                drive::make_room(machine, window, bytes.len());
                window.extend(bytes);
                drive::advance(machine, window, false, &mut drain)
            });
            taken.inspect_err(|_| is_refused = true)
        };
        let fed = match pushed {
            Pushed::Encoded(_, decoder) => [&head[..], piece]
                .into_iter()
                .try_for_each(|piece| decoder.push(piece, &mut take))
                .and_then(|()| if is_last { decoder.finish(&mut take) } else { Ok(()) }),
            _ => take(piece),
        };
        fed.map_err(|error| if is_refused { error } else { drive::first_fault(machine, window, error, &mut drain) })?;
        if is_last { drive::advance(machine, window, true, &mut drain) } else { Ok(()) }
    }
}
