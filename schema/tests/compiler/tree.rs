use yangtze_schema::{NodeKind, Schema};

use crate::{available, children, compiled, module, names, type_at};

const PARTS: &str = "
    typedef size { type uint64; }
    grouping link { leaf mtu { type size; } container tls { leaf on { type boolean; } } }";

#[test]
fn a_grouping_takes_its_users_namespace_and_keeps_its_own_scope() {
    let user = "import parts { prefix p; } typedef size { type string; } container c { uses p:link; }";
    let schema = compiled(&[("parts", PARTS), ("m", user)]);
    assert_eq!(schema.find("/m:c/tls/on").unwrap().path(), "/m:c/tls/on");
    assert_eq!(type_at(&schema, "/m:c/mtu").to_string(), "uint64");
}

#[test]
fn refinements_and_augments_change_one_use_and_the_outer_one_wins() {
    let user = "import parts { prefix p; }
        grouping inner { uses p:link { refine tls/on { mandatory true; } augment tls { container more { uses p:link; } } } }
        container plain { uses p:link; }
        container once { uses inner; }
        container twice { uses inner { refine tls/on { mandatory false; } refine tls/more { config false; } } }";
    let schema = compiled(&[("parts", PARTS), ("m", user)]);
    let mandatory =
        ["plain", "once", "twice"].map(|name| schema.find(&format!("/m:{name}/tls/on")).unwrap().is_mandatory());
    assert_eq!(mandatory, [false, true, false]);
    assert_eq!((children(&schema, "/m:plain/tls"), children(&schema, "/m:once/tls")), ("on".into(), "on more".into()));
    assert!(schema.find("/m:once/tls/more/tls/on").unwrap().is_config());
    assert!(!schema.find("/m:twice/tls/more/tls/on").unwrap().is_config());
}

const CHOICES: [(&str, &str); 3] = [
    ("a", "container c { anydata first; choice how { anydata short; case long { anydata one; } } anydata last; }"),
    ("b", "import a { prefix a; } augment /a:c { anydata after; } augment /a:c/a:how { case new { choice sub; } }"),
    ("c", "import a { prefix a; } import b { prefix b; } augment /a:c/a:how/b:new/b:sub { anydata deep; }"),
];

#[test]
fn data_sees_through_choices_whoever_augments_them() {
    let schema = compiled(&CHOICES);
    assert_eq!(children(&schema, "/a:c"), "first short one deep last after");
    let deep = schema.find("/a:c/c:deep").unwrap();
    let way: Vec<_> = std::iter::successors(deep.schema_parent(), |node| node.schema_parent()).cloned().collect();
    assert_eq!(names(&way), ["deep", "sub", "new", "how", "c"]);
    assert_eq!((way[0].kind(), way[1].kind(), deep.parent()), (NodeKind::Case, NodeKind::Choice, way.last()));
    assert!(schema.find("/a:c/long").is_err() && schema.find("/a:c/deep").is_err());
}

#[test]
fn order_does_not_depend_on_what_was_looked_up_first() {
    let paths = ["/a:c/first", "/a:c/c:deep", "/a:c/b:after", "/a:c/last"];
    let [forward, backward] = [(); 2].map(|()| available(&CHOICES).build().unwrap());
    paths.iter().rev().for_each(|path| drop(backward.find(path)));
    let orders = |schema: &Schema| paths.map(|path| schema.find(path).unwrap().order());
    assert_eq!(orders(&forward), orders(&backward));
}

#[test]
fn operations_always_have_input_and_output() {
    let body = "rpc ping; container s { config false; action reset { output { leaf at { type string; } } } }
        augment /ping/input { leaf count { type uint8; } }";
    let schema = compiled(&[("m", body)]);
    assert_eq!(
        (children(&schema, "/m:ping"), children(&schema, "/m:ping/input")),
        ("input output".into(), "count".into())
    );
    assert!(!schema.find("/m:s").unwrap().is_config() && schema.find("/m:s/reset/output/at").unwrap().is_config());
}

#[test]
fn lists_know_their_keys_and_constraints() {
    let body = "list l { key 'b m:a'; unique 'c/d a'; min-elements 1; max-elements 3; must 'a > b';
        leaf a { type int8; } leaf b { type int8; } container c { presence p; leaf d { type uint8; default 0x10; } } }";
    let schema = compiled(&[("m", body)]);
    let list = schema.find("/m:l[a='/]'][b=\"1\"]").unwrap();
    let keys = schema.keys(&list).unwrap();
    assert_eq!((names(&keys), keys[1].key_position(), list.key_count()), (vec!["b", "a"], Some(1), 2));
    assert_eq!((list.min_elements(), list.max_elements()), (1, Some(3)));
    assert_eq!(list.musts()[0].to_string(), "(child::a > child::b)");
    let unique = &schema.unique(&list).unwrap()[0];
    assert_eq!((names(unique), schema.default_value(&unique[0])), (vec!["d", "a"], Some("16".into())));
    assert!(unique[0].parent().unwrap().has_presence());
}

#[test]
fn deviations_remove_replace_add_and_delete() {
    let base =
        "container c { anydata gone; leaf x { type string; must a; must b; } leaf r { type leafref { path ../x; } } }";
    let deviations = "import base { prefix b; } typedef own { type int8; }
        deviation /b:c/b:gone { deviate not-supported; }
        deviation /b:c/b:x { deviate replace { type own; } deviate delete { must a; } deviate add { mandatory true; } }";
    let modules = [("base", base), ("dev", deviations)];
    let schema = compiled(&modules);
    let x = schema.find("/base:c/x").unwrap();
    assert_eq!((x.musts().len(), x.musts()[0].as_str(), x.is_mandatory()), (1, "b", true));
    assert_eq!(type_at(&schema, "/base:c/r").to_string(), "int8");
    assert!(schema.find("/base:c/gone").unwrap_err().message().contains("removed by a deviation in dev"));
    assert_eq!(children(&available(&modules).build().unwrap(), "/base:c"), "gone x r");
}

#[test]
fn templates_and_structures_are_top_level_containers() {
    let body = "import ietf-restconf { prefix rc; } import ietf-yang-structure-ext { prefix sx; }
        rc:yang-data errors { container error { leaf tag { type int8; } leaf again { type leafref { path /error/tag; } } } }
        sx:structure book { list page { leaf text { type string; } } }";
    let more = "import m { prefix m; } import ietf-yang-structure-ext { prefix x; }
        x:augment-structure /m:book/m:page { leaf number { type uint8; } }";
    let schema = compiled(&[("ietf-restconf", "extension yang-data { argument name; }"), ("m", body), ("more", more)]);
    assert_eq!(names(&schema.children(None).unwrap()), ["error", "book"]);
    assert_eq!(schema.find("/m:error").unwrap().parent(), None);
    assert_eq!(type_at(&schema, "/m:error/again").to_string(), "int8");
    assert_eq!(children(&schema, "/m:book/page"), "text number");
    assert!(["/m:error", "/m:book/page"].iter().all(|path| schema.find(path).unwrap().is_structure()));
    assert!(!compiled(&[("m", "container c;")]).find("/m:c").unwrap().is_structure());
}

#[test]
fn submodules_may_include_each_other() {
    let part =
        |name, other, body| format!("submodule {name} {{ belongs-to m {{ prefix own; }} include {other}; {body} }}");
    let schema = Schema::builder()
        .source(module("m", "include one; container c;"))
        .source(part("one", "two", "augment /own:c { leaf x { type own:t; } }"))
        .source(part("two", "one", "typedef t { type int16; }"))
        .module("m")
        .build()
        .unwrap();
    assert_eq!((schema.check(), schema.module("one")), (vec![], None));
    assert_eq!(type_at(&schema, "/m:c/x").to_string(), "int16");
}

#[test]
fn sids_lead_to_nodes_and_back() {
    let item = |namespace, identifier, sid| {
        format!(r#"{{"namespace": "{namespace}", "identifier": "{identifier}", "sid": "{sid}"}}"#)
    };
    let items = [item("data", "/m:c/how", 11), item("data", "/m:c/how/x/x", 12), item("identity", "i", 13)].join(",");
    let sids = format!(r#"{{"ietf-sid-file:sid-file": {{"module-name": "m", "item": [{items}]}}}}"#);
    let schema =
        available(&[("m", "identity i; container c { choice how { anydata x; } }")]).sid_source(sids).build().unwrap();
    assert_eq!(schema.node_by_sid(12).unwrap(), Some(schema.find("/m:c/x").unwrap()));
    assert_eq!((schema.node_by_sid(11).unwrap(), schema.node_by_sid(13).unwrap()), (None, None));
    assert_eq!(schema.identity_by_sid(13).unwrap().unwrap().sid(), Some(13));
}

#[test]
fn a_node_of_another_schema_is_refused() {
    let [one, other] = [(); 2].map(|()| compiled(&CHOICES));
    assert!(other.children(Some(&one.find("/a:c").unwrap())).unwrap_err().message().contains("another schema"));
}
