//! Schemas and transcoders among threads.

use std::sync::Barrier;
use std::thread;

use yangtze::stream::{Converter, Splitter};
use yangtze::{Error, ErrorKind, Format, Options, Report, Schema, Transcoder, schema};

use crate::{JSON, convert, encoded, schema};

const _: () = {
    const fn is_shared<T: Send + Sync + 'static>() {}
    const fn is_sent<T: Send + 'static>() {}
    is_shared::<(Schema, schema::Node, schema::SchemaError, Options, Report, Error)>();
    is_sent::<(Transcoder, Splitter, Converter)>();
};

#[test]
fn threads_may_race_to_compile_one_schema() {
    let (schema, start, xml) = (schema(), Barrier::new(4), encoded(Format::Xml, JSON));
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                start.wait();
                let mut transcoder = Transcoder::new(&schema, Options::default()).unwrap();
                assert_eq!(convert(&mut transcoder, &xml).unwrap(), JSON.as_bytes());
            });
        }
    });
}

#[test]
fn schemas_with_the_same_names_do_not_meet() {
    let [mut numbers, mut truths] = ["uint8", "boolean"].map(|kind| {
        let module = format!("module m {{ namespace urn:m; prefix m; leaf a {{ type {kind}; }} }}");
        Transcoder::new(&Schema::builder().source(module).build().unwrap(), Options::default()).unwrap()
    });
    let (number, truth) = (r#"<a xmlns="urn:m">7</a>"#, r#"<a xmlns="urn:m">true</a>"#);
    assert_eq!(convert(&mut numbers, number).unwrap(), br#"{"m:a":7}"#);
    assert_eq!(convert(&mut truths, truth).unwrap(), br#"{"m:a":true}"#);
    assert_eq!(convert(&mut numbers, truth).unwrap_err().kind(), ErrorKind::InvalidValue);
    assert_eq!(convert(&mut truths, number).unwrap_err().kind(), ErrorKind::InvalidValue);
}

#[test]
fn a_pushed_document_may_change_threads_and_a_clone_has_no_part_in_it() {
    let (mut transcoder, mut output) = (crate::transcoder(Options::default()), Vec::new());
    let (start, rest) = JSON.as_bytes().split_at(40);
    transcoder.push(start, &mut output).unwrap();

    let (mut clone, mut other) = (transcoder.clone(), Vec::new());
    clone.push(JSON.as_bytes(), &mut other).and_then(|()| clone.finish(&mut other)).unwrap();
    let go_on = || transcoder.push(rest, &mut output).and_then(|()| transcoder.finish(&mut output));
    thread::scope(|scope| scope.spawn(go_on).join()).unwrap().unwrap();
    assert_eq!([output, other], [JSON.as_bytes(); 2]);
}
