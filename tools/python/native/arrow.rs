//! Columns in and out through Arrow's C data interface, in the capsules of its Python protocol.

#![allow(unsafe_code, reason = "the interface is made of pointers")]

use std::ffi::{CStr, c_int};

use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi, to_ffi};
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{ArrayRef, make_array};
use arrow_schema::ArrowError;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

type Capsule<'py> = Bound<'py, PyCapsule>;

/// An Arrow array. `pyarrow.array`, `polars.Series` and the like take it without a copy.
#[pyclass(frozen, module = "yangtze")]
pub(crate) struct Column(pub(crate) ArrayRef);

#[pymethods]
impl Column {
    /// The protocol leaves it to the consumer to cast, where the requested type is not given.
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_array__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Py<PyAny>>,
    ) -> PyResult<(Capsule<'py>, Capsule<'py>)> {
        drop(requested_schema);
        let (array, schema) = to_ffi(&self.0.to_data()).map_err(invalid)?;
        let schema = PyCapsule::new_with_value(py, schema, c"arrow_schema")?;
        Ok((schema, PyCapsule::new_with_value(py, array, c"arrow_array")?))
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }
}

pub(crate) fn invalid(error: ArrowError) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// The chunks of an array or of a stream of arrays.
pub(crate) fn import(column: &Bound<'_, PyAny>) -> PyResult<Vec<ArrayRef>> {
    if let Some(export) = column.getattr_opt("__arrow_c_array__")? {
        let (schema, array): (Capsule, Capsule) = export.call0()?.extract()?;
        let (schema, array) =
            (schema.pointer_checked(Some(c"arrow_schema"))?, array.pointer_checked(Some(c"arrow_array"))?);
        // SAFETY: the protocol says that capsules of these names hold these structures, and that we may move them out.
        let (schema, array) = unsafe {
            (FFI_ArrowSchema::from_raw(schema.as_ptr().cast()), FFI_ArrowArray::from_raw(array.as_ptr().cast()))
        };
        Ok(vec![chunk(array, &schema)?])
    } else if let Some(export) = column.getattr_opt("__arrow_c_stream__")? {
        let capsule: Capsule = export.call0()?.extract()?;
        let stream = capsule.pointer_checked(Some(c"arrow_array_stream"))?;
        // SAFETY: as above.
        chunks(&mut unsafe { FFI_ArrowArrayStream::from_raw(stream.as_ptr().cast()) })
    } else {
        let name = column.get_type().name()?;
        Err(PyTypeError::new_err(format!("expected an Arrow array, such as pyarrow.array(messages), not {name}")))
    }
}

fn released() -> PyErr {
    PyValueError::new_err("the Arrow data has been consumed already")
}

fn chunk(array: FFI_ArrowArray, schema: &FFI_ArrowSchema) -> PyResult<ArrayRef> {
    if array.is_released() || schema.release().is_none() {
        return Err(released());
    }
    // SAFETY: both are live and come from one producer, which the interface makes answer for their agreeing.
    unsafe { from_ffi(array, schema) }.map(make_array).map_err(invalid)
}

/// Arrow's own reader takes only streams of tables.
fn chunks(stream: &mut FFI_ArrowArrayStream) -> PyResult<Vec<ArrayRef>> {
    let (Some(_), Some(get_schema), Some(get_next)) = (stream.release(), stream.get_schema(), stream.get_next()) else {
        return Err(released());
    };
    let (mut schema, mut chunks) = (FFI_ArrowSchema::empty(), Vec::new());
    // SAFETY: the stream is live, and the place for the result is empty.
    check(unsafe { get_schema(stream, &mut schema) }, stream)?;
    loop {
        let mut array = FFI_ArrowArray::empty();
        // SAFETY: as above.
        check(unsafe { get_next(stream, &mut array) }, stream)?;
        if array.is_released() {
            return Ok(chunks);
        }
        chunks.push(chunk(array, &schema)?);
    }
}

fn check(status: c_int, stream: &mut FFI_ArrowArrayStream) -> PyResult<()> {
    if status == 0 {
        return Ok(());
    }
    // SAFETY: the stream's last call failed, so this gives null or a string that lasts until the next call.
    let cause =
        stream.get_last_error().and_then(|get| unsafe { get(stream).as_ref().map(|text| CStr::from_ptr(text)) });
    Err(PyValueError::new_err(format!(
        "the Arrow stream failed: {}",
        cause.unwrap_or(c"no cause given").to_string_lossy()
    )))
}
