//! A column of documents to a column of results and a column of errors.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, BinaryArray, Int64Array, LargeBinaryArray, LargeStringArray, StructArray, new_null_array};
use arrow_buffer::{NullBufferBuilder, OffsetBuffer};
use arrow_schema::{DataType, Field};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use yangtze::{Error, Format, Transcoder};

use crate::arrow::invalid;
use crate::error::{NUMBERS, TEXTS};
use crate::transcoder::decoded;

/// The rows so far. Results are written straight into the buffer that Arrow will own.
pub(crate) struct Rows {
    bytes: Vec<u8>,
    offsets: Vec<i64>,
    has_result: NullBufferBuilder,
    /// With their rows, in order. `None` stands for a panic.
    errors: Vec<(usize, Option<Error>)>,
}

pub(crate) fn convert_rows(transcoder: &mut Transcoder, chunks: &[ArrayRef]) -> PyResult<Rows> {
    let count = chunks.iter().map(|chunk| chunk.len()).sum::<usize>();
    let mut offsets = Vec::with_capacity(count + 1);
    offsets.push(0);
    let mut rows = Rows { bytes: Vec::new(), offsets, has_result: NullBufferBuilder::new(count), errors: Vec::new() };
    for chunk in chunks {
        let is_text = chunk.data_type().is_string();
        let add = |row: Option<&[u8]>| match row {
            Some(text) if is_text => rows.add(transcoder, Some(&decoded(text))),
            _ => rows.add(transcoder, row),
        };
        // Strings are read as bytes, since Spark's need not be UTF-8.
        match chunk.data_type() {
            DataType::Binary => chunk.as_binary::<i32>().iter().for_each(add),
            DataType::LargeBinary => chunk.as_binary::<i64>().iter().for_each(add),
            DataType::BinaryView => chunk.as_binary_view().iter().for_each(add),
            DataType::Utf8 => BinaryArray::from(chunk.as_string::<i32>().clone()).iter().for_each(add),
            DataType::LargeUtf8 => LargeBinaryArray::from(chunk.as_string::<i64>().clone()).iter().for_each(add),
            DataType::Utf8View => chunk.as_string_view().clone().to_binary_view().iter().for_each(add),
            DataType::Null => std::iter::repeat_n(None, chunk.len()).for_each(add),
            other => return Err(PyTypeError::new_err(format!("expected a binary or string column, not {other}"))),
        }
    }
    Ok(rows)
}

impl Rows {
    fn add(&mut self, transcoder: &mut Transcoder, document: Option<&[u8]>) {
        let (row, start) = (self.offsets.len() - 1, self.bytes.len());
        // Even a message that meets a bug must cost only its own row, or a job would fail on it at every retry.
        let convert = |document| catch_unwind(AssertUnwindSafe(|| transcoder.convert(document, &mut self.bytes)));
        let outcome = document.map(convert);
        self.has_result.append(matches!(outcome, Some(Ok(Ok(())))));
        match outcome {
            None | Some(Ok(Ok(()))) => {}
            Some(Ok(Err(error))) => self.errors.push((row, Some(error))),
            Some(Err(_)) => {
                *transcoder = transcoder.clone();
                self.bytes.truncate(start);
                self.errors.push((row, None));
            }
        }
        self.offsets.push(self.bytes.len() as i64);
    }

    pub(crate) fn into_columns(mut self, format: Format) -> PyResult<(ArrayRef, ArrayRef)> {
        let errors = error_column(self.offsets.len() - 1, &self.errors)?;
        let (offsets, bytes, nulls) =
            (OffsetBuffer::new(self.offsets.into()), self.bytes.into(), self.has_result.finish());
        let results: ArrayRef = match format.is_text() {
            true => Arc::new(LargeStringArray::try_new(offsets, bytes, nulls).map_err(invalid)?),
            false => Arc::new(LargeBinaryArray::try_new(offsets, bytes, nulls).map_err(invalid)?),
        };
        Ok((results, errors))
    }
}

/// Null for each row that is not among `errors`.
fn error_column(count: usize, errors: &[(usize, Option<Error>)]) -> PyResult<ArrayRef> {
    if errors.is_empty() && count > 0 {
        // The usual batch should not pay for a pass over its rows for each field.
        return Ok(new_null_array(error_column(0, &[])?.data_type(), count));
    }
    let mut rows = vec![None; count];
    errors.iter().for_each(|(row, error)| rows[*row] = Some(error.as_ref()));
    let texts = TEXTS.map(|(name, fact)| {
        let column: LargeStringArray = rows.iter().map(|&row| row?.map_or(panic_fact(name), fact)).collect();
        (name, Arc::new(column) as ArrayRef)
    });
    let numbers = NUMBERS.map(|(name, fact)| {
        let column: Int64Array = rows.iter().map(|&row| fact(row??)?.try_into().ok()).collect();
        (name, Arc::new(column) as ArrayRef)
    });
    let field = |(name, column): (&str, ArrayRef)| (Field::new(name, column.data_type().clone(), true), column);
    let (fields, columns): (Vec<_>, Vec<_>) = texts.into_iter().chain(numbers).map(field).unzip();
    let has_error = rows.iter().map(Option::is_some).collect();
    Ok(Arc::new(StructArray::try_new(fields.into(), columns, Some(has_error)).map_err(invalid)?))
}

fn panic_fact(name: &str) -> Option<&'static str> {
    match name {
        "kind" => Some("internal"),
        "error_tag" => Some("operation-failed"),
        "message" => Some("a bug in yangtze; standard error has the details"),
        _ => None,
    }
}
