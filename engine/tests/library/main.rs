//! The library as a collector or a publisher uses it.

mod dependencies;
mod errors;
mod events;
mod sharing;
mod transcoder;
mod writer;

use yangtze::{Error, Format, Options, Schema, Transcoder};

const MODULE: &str = r#"module m {
    yang-version 1.1; namespace urn:m; prefix m;
    import ietf-yang-metadata { prefix md; }
    md:annotation note { type string; }
    identity colour; identity red { base colour; }
    container top {
        list port {
            key "slot name";
            leaf slot { type uint8; }
            leaf name { type string; }
            leaf octets { type uint64; config false; }
            leaf-list tag { type int16; }
        }
        leaf power { type decimal64 { fraction-digits 2; } }
        leaf up { type boolean; }
        leaf flag { type empty; }
        leaf mode { type enumeration { enum fast; enum slow; } }
        leaf rights { type bits { bit read; bit write; } }
        leaf key { type binary; }
        leaf colour { type identityref { base colour; } }
        leaf link { type instance-identifier; }
    }
    notification sample { anydata contents; }
}"#;

/// Every type, as the writer spells it.
const JSON: &str = concat!(
    r#"{"m:top":{"port":[{"slot":1,"name":"é <a>","octets":"18446744073709551615","tag":[-1,2]},{"slot":2,"name":"b"}],"#,
    r#""power":"-3.5","up":true,"flag":[null],"mode":"slow","rights":"read write","key":"AQID","colour":"m:red","#,
    r#""link":"/m:top/up"}}"#,
);

const ENCODINGS: [Format; 3] = [Format::Xml, Format::Json, Format::Cbor];

fn schema() -> Schema {
    Schema::builder().source(MODULE).build().unwrap()
}

fn transcoder(options: Options) -> Transcoder {
    Transcoder::new(&schema(), options).unwrap()
}

fn convert(transcoder: &mut Transcoder, input: impl AsRef<[u8]>) -> Result<Vec<u8>, Error> {
    let mut output = Vec::new();
    transcoder.convert(input.as_ref(), &mut output).map(|()| output)
}

fn encoded(format: Format, input: impl AsRef<[u8]>) -> Vec<u8> {
    convert(&mut transcoder(Options::new(format)), input).unwrap()
}
