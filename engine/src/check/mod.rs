//! Validation: the constraints that need a whole document, checked on its typed events.

mod faults;
mod rules;
mod scope;
mod unique;
mod validator;

use std::cell::RefCell;
use std::io::{Read, Seek};

use crate::drive::Window;
use crate::transcoder::look_ahead;
use crate::walk::Machine;
use crate::{Error, Transcoder};
use faults::Faults;
use validator::Validator;

impl Transcoder {
    /// Validates a document, hands each fault to `on_fault`, and returns how many there were.
    ///
    /// Beyond what a conversion checks, this asks for mandatory nodes, one case of each choice, `min-elements` and
    /// `max-elements`, distinct keys and configuration leaf-list values, and `unique`. It evaluates no `must` or
    /// `when`, and looks for no target of a leafref or an instance-identifier. Memory grows with a list's keys.
    ///
    /// It goes on after a fault wherever the rest can still be read.
    ///
    /// ```
    /// use yangtze::{Options, Schema, Transcoder};
    ///
    /// let module = "module m { namespace urn:m; prefix m; container c { leaf a { type int8; mandatory true; } } }";
    /// let schema = Schema::builder().source(module).build()?;
    /// let mut faults = Vec::new();
    /// Transcoder::new(&schema, Options::default())?.check(&br#"{"m:c":{}}"#[..], |fault| faults.push(fault))?;
    /// assert_eq!(faults[0].path(), Some("/m:c/a"));
    /// # Ok::<(), yangtze::Error>(())
    /// ```
    ///
    /// # Errors
    /// Only what says nothing of the document, such as a failure to read it.
    pub fn check(&mut self, mut input: impl Read + Send, mut on_fault: impl FnMut(Error)) -> Result<u64, Error> {
        self.validate(&mut input, |_, _, _| Ok(()), &mut on_fault)
    }

    /// As [`check`](Self::check), but it scans the input first, so that no annotation comes
    /// [too late](crate::ErrorKind::LateAnnotation).
    ///
    /// # Errors
    /// As [`check`](Self::check).
    pub fn check_seekable(
        &mut self,
        mut input: impl Read + Seek + Send,
        mut on_fault: impl FnMut(Error),
    ) -> Result<u64, Error> {
        self.validate(&mut input, look_ahead, &mut on_fault)
    }

    fn validate<R: Read + Send>(
        &mut self,
        input: &mut R,
        prepare: fn(&mut Machine, &mut Window, &mut R) -> Result<(), Error>,
        on_fault: &mut dyn FnMut(Error),
    ) -> Result<u64, Error> {
        let faults = RefCell::new(Faults::new(on_fault));
        let mut report = |fault| faults.borrow_mut().broken_constraint(fault);
        let mut validator = Validator::new(self.schema().clone(), self.options().content, &mut report);
        let read = self.visit_located(
            input,
            prepare,
            &mut |event, position| validator.event(event, position),
            &mut |refusal| faults.borrow_mut().refusal(refusal),
        );
        // A document that was not read to its end may have more entries.
        if matches!(read, Ok(true)) {
            validator.finish();
        }
        let count = faults.into_inner().finish();
        read.map(|_| count)
    }
}
