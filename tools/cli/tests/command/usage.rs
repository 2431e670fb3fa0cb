use crate::{Folder, INVALID, JSON, MODULE, Ran, XML};

#[test]
fn each_kind_of_failure_has_its_status() {
    let folder = Folder::new();
    folder.write("bad.json", INVALID).write("broken.yang", "module broken {");
    folder.run("convert -f xml", JSON).exits(0).prints(XML);
    folder.run("convert bad.json", "").exits(1).says("bad.json:1:");
    folder.run("convert broken.yang", JSON).exits(1).says("broken.yang");
    folder.run("convert -m absent", JSON).exits(1).says("absent");
    for wrong in [
        "-f yaml",
        "bad.json bad.json",
        "--envelope netconf",
        "--parent /m:x",
        "-F m",
        "--max-value-size 1X",
        "-o a.xz",
    ] {
        folder.run(&format!("convert {wrong}"), JSON).exits(2).prints("");
    }
    folder.run("check", "").exits(2);
    for command in ["convert", "stream", "check"] {
        folder.run(&format!("{command} absent.json"), "").exits(3).says("absent.json");
        folder.run(&format!("{command} ."), "").exits(3).says("folder");
        folder.run(&format!("{command} -p absent -"), JSON).exits(3).says("absent");
    }
}

#[test]
fn a_file_is_a_module_or_data_by_its_name() {
    let folder = Folder::new();
    folder.write("M.YANG", MODULE).write("data.txt", JSON);
    let child = folder.command("convert data.txt M.YANG -f xml").env_remove("YANG_MODPATH").spawn().unwrap();
    Ran::of(child, b"").exits(0).prints(XML);
}

#[test]
fn a_missing_folder_in_the_environment_is_passed_over() {
    Folder::new()
        .write("in", JSON)
        .shell(r#"YANG_MODPATH="absent::$YANG_MODPATH" "$0" convert in"#)
        .exits(0)
        .prints(JSON);
}

#[test]
fn later_options_win_and_features_add_up() {
    let folder = Folder::new();
    folder.run("convert -f json --pretty -f xml --compact", JSON).exits(0).prints(XML);
    folder.run("convert --unknown error -n", "{\"m:x\":1}").exits(0).says("/m:x");
    folder.run("convert -n --unknown error", "{\"m:x\":1}").exits(1);
    folder.run("convert -m m -F m:", "{\"m:on\":1}").exits(1).says("feature");
    folder.run("convert -m m -F m: -F m:f -t getconfig", "{\"m:on\":1}").exits(0);
}

#[test]
fn each_limit_is_set_by_its_flag() {
    let folder = Folder::new();
    let limits = "module l { namespace urn:l; prefix l; grouping g { leaf a { type string { pattern 'a{50}'; } } }
        container c { container d { uses g; } container e { uses g; } } }";
    folder.write("l.yang", limits);
    let cases = [
        ("convert", "--max-depth", "{\"m:c\":{\"e\":[{\"k\":\"a\"}]}}"),
        ("convert", "--max-value-size", "{\"m:c\":{\"e\":[{\"k\":\"long\"}]}}"),
        ("stream", "--max-message-size", JSON),
        (
            "convert",
            "--max-attributes",
            "<rpc-reply a='' b='' xmlns='urn:ietf:params:xml:ns:netconf:base:1.0'><data/></rpc-reply>",
        ),
        ("convert", "--max-namespaces", "<n xmlns='urn:m' xmlns:a='a' xmlns:b='b'>1</n>"),
        ("convert", "--max-names", "{\"m:c\":{\"any\":{\"x:a\":1,\"x:b\":1,\"x:c\":1}}}"),
        ("check l.yang", "--max-module-depth", ""),
        ("check l.yang", "--max-expansion", ""),
        ("check l.yang", "--max-pattern-size", ""),
    ];
    for (command, flag, input) in cases {
        folder.run(command, input).exits(0);
        folder.run(&format!("{command} {flag} 1"), input).exits(1).says(flag);
    }
}

#[test]
fn warnings_about_modules_are_brief() {
    let folder = Folder::new();
    let leaves: String = (0..9).map(|n| format!("leaf a{n} {{ type string {{ pattern '({n}'; }} }}\n")).collect();
    folder.write("w.yang", format!("module w {{ namespace urn:w; prefix w;\n{leaves} }}"));
    let members: Vec<_> = (0..9).map(|n| format!("\"w:a{n}\":\"\"")).collect();
    let input = format!("{{{}}}", members.join(","));
    assert_eq!(
        folder.run("convert w.yang", &input).exits(0).says("w.yang:2:").says("6 more").stderr().lines().count(),
        4
    );
    assert_eq!(folder.run("convert -q w.yang", &input).exits(0).stderr(), "");
    assert_eq!(folder.run("check w.yang", "").exits(1).stderr().matches("error: ").count(), 9);
}

#[test]
fn a_name_cannot_drive_the_terminal() {
    Folder::new().run("convert \x1b[2J", "").exits(3).says("\\u{1b}[2J");
}

#[test]
fn help_completions_and_manual_know_the_options() {
    let folder = Folder::new();
    assert!(folder.run("stream --help", "").exits(0).stdout().contains("tail -f"));
    for shell in ["bash", "zsh", "fish"] {
        assert!(folder.run(&format!("completions {shell}"), "").exits(0).stdout().contains("cbor-sid"));
    }
    assert!(folder.run("man", "").exits(0).stdout().contains(".TH yangtze 1"));
    assert!(folder.run("man stream", "").exits(0).stdout().contains("rejects"));
    folder.run("man nothing", "").exits(2);
}
