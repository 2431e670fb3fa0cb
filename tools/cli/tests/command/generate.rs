use crate::Folder;

#[test]
fn a_seed_gives_one_valid_document() {
    let folder = Folder::new();
    let json = folder.run("generate -m m --size 20K --seed 5", "").exits(0);
    folder.run("generate -m m --size 20K --seed 5 -o out.cbor.gz", "").exits(0);
    folder.run("convert out.cbor.gz", "").exits(0).prints(json.stdout());
    folder.run("check -t data out.cbor.gz", "").exits(0);
    assert_ne!(folder.run("generate -m m --size 20K --seed 6", "").exits(0).stdout(), json.stdout());
}

#[test]
fn a_count_gives_a_stream_with_the_seeds_counting_up() {
    let folder = Folder::new();
    for size in ["300", "200K"] {
        let command = format!("generate -m m --size {size}");
        let each = [4, 5, 6].map(|seed| folder.run(&format!("{command} --seed {seed}"), "").stdout().to_owned());
        for format in ["json", "xml", "cbor"] {
            folder.run(&format!("{command} --seed 4 --count 3 -f {format} -o out"), "").exits(0);
            folder.run("stream out", "").exits(0).prints(&each.concat()).says("3 out");
        }
    }
}

#[test]
fn wrong_wishes_leave_the_old_file() {
    let folder = Folder::new();
    folder.write("out", "old");
    folder.run("generate -m m out", "").exits(2).says("-o");
    folder.run("generate -m m --at /m:x -o out", "").exits(2).says("/m:x");
    folder.run("generate -m m -t rpc -o out", "").exits(1).says("rpc");
    assert_eq!(folder.read("out"), "old");
}
