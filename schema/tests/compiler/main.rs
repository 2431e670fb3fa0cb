//! The compiler, through its public interface.

mod faults;
mod features;
mod limits;
mod selection;
mod syntax;
mod tree;
mod types;

use yangtze_schema::{Node, Schema, SchemaBuilder, Type};

/// A YANG 1.1 module whose prefix is its name, with `body` from line 2 on.
fn module(name: &str, body: &str) -> String {
    format!("module {name} {{ yang-version 1.1; namespace urn:example:{name}; prefix {name};\n{body}\n}}")
}

/// These modules on the path, none of them named.
fn available(modules: &[(&str, &str)]) -> SchemaBuilder {
    modules.iter().fold(Schema::builder(), |builder, (name, body)| builder.source(module(name, body)))
}

/// These modules, all named and free of faults.
fn compiled(modules: &[(&str, &str)]) -> Schema {
    let schema = modules.iter().fold(available(modules), |builder, (name, _)| builder.module(*name)).build().unwrap();
    assert_eq!(schema.check(), []);
    schema
}

fn type_at(schema: &Schema, path: &str) -> Type {
    schema.find(path).unwrap_or_else(|error| panic!("{error}")).data_type().unwrap().clone()
}

fn names(nodes: &[Node]) -> Vec<&str> {
    nodes.iter().map(Node::name).collect()
}

/// The names of the children of the node at `path`, in schema order.
fn children(schema: &Schema, path: &str) -> String {
    names(&schema.children(Some(&schema.find(path).unwrap())).unwrap()).join(" ")
}

fn enum_names(ty: &Type) -> Vec<&str> {
    let Type::Enumeration(ty) = ty else { panic!("{ty} is no enumeration") };
    ty.members().iter().map(|member| member.name()).collect()
}
