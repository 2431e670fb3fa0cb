use std::fs::{self, Permissions};
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

use crate::{Folder, INVALID, JSON, XML, large_document, open_list};

#[test]
fn the_name_chooses_format_and_compression() {
    let (folder, document) = (Folder::new(), large_document());
    for (name, start) in
        [("a.xml", &b"<c"[..]), ("a.CBOR", b"\xbf"), ("a.json.gz", b"\x1f\x8b"), ("a.cbor.zst", b"\x28\xb5")]
    {
        folder.run(&format!("convert -o {name}"), &document).exits(0).prints("");
        assert!(fs::read(folder.path(name)).unwrap().starts_with(start), "{name}");
        folder.run(&format!("convert {name}"), "").exits(0).prints(&document);
    }
    assert_eq!(zstd::decode_all(fs::File::open(folder.path("a.cbor.zst")).unwrap()).unwrap()[0], 0xbf);
}

#[test]
fn compressed_bytes_do_not_depend_on_threads_or_reads() {
    let folder = Folder::new();
    let input: String = (0..50_000).map(|n| format!("{{\"m:n\":{}}}\n", n * 7 % 251)).collect();
    folder.write("in", &input).run("stream -j 1 in -o one.gz", "").exits(0);
    folder.run("stream -j 3 -o three.gz", &input).exits(0);
    assert!(fs::read(folder.path("one.gz")).unwrap() == fs::read(folder.path("three.gz")).unwrap());
}

#[test]
fn a_refusal_leaves_the_old_file_and_no_other() {
    let folder = Folder::new();
    folder.write("old", "old");
    for command in ["convert", "stream"] {
        folder.run(&format!("{command} -o old"), open_list(40_000)).exits(1);
        folder.run(&format!("{command} -o new"), INVALID).exits(1);
    }
    assert_eq!((folder.read("old"), folder.names()), ("old".into(), vec!["old".into()]));
}

#[test]
fn the_output_may_be_the_input() {
    let folder = Folder::new();
    for command in ["convert", "stream"] {
        folder.write("a", JSON).run(&format!("{command} a -f xml -o a"), "").exits(0);
        assert_eq!(folder.read("a"), XML);
        folder.shell(&format!(r#""$0" {command} a >> a"#)).exits(2).says("both");
        assert_eq!(folder.read("a"), XML);
    }
}

#[test]
fn a_link_stays_and_its_target_is_replaced() {
    let folder = Folder::new();
    fs::create_dir(folder.path("links")).unwrap();
    folder.write("old", "old");
    for target in ["old", "absent"] {
        let link = folder.path("links").join(target);
        symlink(format!("../{target}"), &link).unwrap();
        folder.run(&format!("convert -o links/{target}"), JSON).exits(0);
        assert!(link.is_symlink());
        assert_eq!(folder.read(target), JSON);
    }
    symlink("loop", folder.path("loop")).unwrap();
    folder.run("convert -o loop", JSON).exits(3).says("loop");
}

#[test]
fn an_old_file_keeps_its_mode_and_a_new_one_follows_the_umask() {
    let folder = Folder::new();
    let mode = |name| folder.path(name).metadata().unwrap().permissions().mode() & 0o7777;
    folder.write("in", JSON).write("old", "");
    fs::set_permissions(folder.path("old"), Permissions::from_mode(0o604)).unwrap();
    folder.shell(r#"umask 027; "$0" convert in -o old && "$0" convert in -o new"#).exits(0);
    assert_eq!((mode("old"), mode("new")), (0o604, 0o640));
}

#[test]
fn devices_and_fifos_are_written_in_place() {
    let folder = Folder::new();
    folder.write("in", JSON).write("log", "earlier\n");
    folder.shell(r#"mkfifo fifo; cat fifo & "$0" convert in -o fifo && wait"#).exits(0).prints(JSON);
    assert!(folder.path("fifo").metadata().unwrap().file_type().is_fifo());
    folder.run("convert in -o /dev/stdout", "").exits(0).prints(JSON);
    folder.run("convert in -o -", "").exits(0).prints(JSON);
    folder.shell(r#""$0" convert in -o /dev/stdout >> log"#).exits(0);
    assert_eq!(folder.read("log"), format!("earlier\n{JSON}"));
}

#[test]
fn a_far_annotation_converts_from_a_file_to_any_output() {
    let folder = Folder::new();
    folder.write("in", open_list(100_000) + ",\"@\":{\"m:note\":\"late\"}}}");
    let piped = folder.run("convert in -f xml", "").exits(0);
    let expected = piped.stdout();
    assert!(expected[..100].contains("late"));
    let scripts = [
        r#""$0" convert in -f xml -o out && cat out"#,
        r#""$0" convert in -o out.xml.gz && gzip -dc out.xml.gz"#,
        r#""$0" convert -f xml < in > /dev/null && "$0" convert -f xml < in"#,
        r#"{ echo first; "$0" convert in -f xml; } > out && [ "$(head -n 1 out)" = first ] && tail -n +2 out"#,
        r#": > out; "$0" convert in -f xml >> out && cat out"#,
    ];
    for script in scripts {
        folder.shell(script).exits(0).prints(expected);
    }
}
