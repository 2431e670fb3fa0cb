//! A YANG compiler that turns modules into immutable tables.
