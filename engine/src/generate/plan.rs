//! Decides what a document is made of: a datastore, one node of it, or one operation or notification.

use yangtze_schema::{Node, NodeKind, Schema};

use super::domain::Domain;
use super::paths;
use super::shape::{Kind, Shape, ancestry, is_data, member_name};
use super::survey::{Lack, Survey};
use crate::error::shown;
use crate::{Content, Error, ErrorKind};

/// The settings that a plan depends on.
#[derive(Debug, Default)]
pub(super) struct Wishes {
    pub content: Option<Content>,
    pub at: Option<String>,
    pub anydata: Option<String>,
    pub annotations: Vec<String>,
    pub avoid_xpath: bool,
}

pub(super) struct Plan {
    /// The top-level members of each kind of document. There is at least one kind.
    pub documents: Vec<Vec<Shape>>,
    pub is_notification: bool,
    /// The top-level members of anydata.
    pub anydata: Vec<Shape>,
    pub annotations: Vec<(String, Domain)>,
}

impl Plan {
    pub(super) fn new(schema: &Schema, wishes: &Wishes) -> Result<Self, Error> {
        let top = schema.children(None)?;
        let data: Vec<Node> = top.iter().filter(|node| is_data(node) && !node.is_structure()).cloned().collect();
        let config_only = wishes.content == Some(Content::Config);
        let survey =
            Survey { schema, paths: paths::stock(schema, &data), config_only, avoid_xpath: wishes.avoid_xpath };
        let find = |path: &String| schema.find(path).map_err(|error| usage(error.message().to_owned()));
        let at = wishes.at.as_ref().map(find).transpose()?;
        let content = wishes.content.or(at.as_ref().map(content_of)).unwrap_or(Content::Data);
        let is_datastore = matches!(content, Content::Data | Content::Config);
        let documents = match &at {
            Some(node) if !fits(node, content) => {
                return Err(usage(format!("{} cannot be a document of type {content}", node.path())));
            }
            Some(node) if is_datastore => vec![focus(&survey, node)?],
            Some(node) => vec![vec![operation(&survey, node, content)?]],
            None if is_datastore => vec![datastore(&survey, &data)?],
            None => operations(&survey, top, content)?,
        };
        if documents.iter().all(Vec::is_empty) {
            return Err(Error::new(
                ErrorKind::Schema,
                format!("the modules have nothing of type {content} to generate"),
            ));
        }
        let anydata = match wishes.anydata.as_ref().map(find).transpose()? {
            Some(node) if fits(&node, Content::Data) => focus(&survey, &node)?,
            Some(node) => return Err(usage(format!("{} is no data node, and cannot fill anydata", node.path()))),
            None if documents.iter().any(|members| has_anydata(members)) => some_data(&survey, &data)?,
            None => Vec::new(),
        };
        let annotations = wishes.annotations.iter().map(|name| annotation(&survey, name)).collect::<Result<_, _>>()?;
        Ok(Self { documents, is_notification: content == Content::Notification, anydata, annotations })
    }
}

fn usage(message: String) -> Error {
    Error::new(ErrorKind::Usage, message)
}

fn content_of(node: &Node) -> Content {
    match node.kind() {
        NodeKind::Rpc | NodeKind::Action => Content::Rpc,
        NodeKind::Notification => Content::Notification,
        _ => Content::Data,
    }
}

fn fits(node: &Node, content: Content) -> bool {
    let is_in_data = || std::iter::successors(Some(node), |node| node.parent()).all(is_data);
    match content {
        Content::Data => is_in_data(),
        Content::Config => is_in_data() && node.is_config(),
        Content::Rpc | Content::Reply => content_of(node) == Content::Rpc,
        Content::Notification => content_of(node) == Content::Notification,
    }
}

fn datastore(survey: &Survey<'_>, nodes: &[Node]) -> Result<Vec<Shape>, Lack> {
    let nodes: Vec<Node> = nodes.iter().filter(|node| node.is_config() || !survey.config_only).cloned().collect();
    let mut shapes = survey.top(&nodes)?;
    // Nobody claims to implement every module of a folder.
    shapes.iter_mut().for_each(|shape| shape.required &= !survey.schema.is_discovering());
    shapes.retain(|shape| shape.required || !(shape.unsure && survey.avoid_xpath));
    Ok(shapes)
}

/// What anydata holds when nothing is asked for: parts of the first few top-level nodes.
fn some_data(survey: &Survey<'_>, nodes: &[Node]) -> Result<Vec<Shape>, Lack> {
    let mut shapes = datastore(survey, &nodes[..nodes.len().min(16)])?;
    shapes.iter_mut().for_each(|shape| shape.required = false);
    Ok(shapes)
}

fn has_anydata(members: &[Shape]) -> bool {
    members.iter().any(|member| match &member.kind {
        Kind::Leaf(_) => false,
        Kind::Container(members) => has_anydata(members),
        Kind::Entries(entries) => has_anydata(std::slice::from_ref(&entries.entry)),
        Kind::Choice(cases) => cases.iter().any(|case| has_anydata(case)),
        Kind::Any => true,
    })
}

/// The top-level node above `target`, with nothing optional beside the way down to it.
fn focus(survey: &Survey<'_>, target: &Node) -> Result<Vec<Shape>, Lack> {
    let top = std::iter::successors(Some(target), |node| node.parent()).last().unwrap_or(target);
    let mut members = vec![survey.shape(top)?];
    match narrow(&mut members, target) {
        true => Ok(members),
        false => Err(survey.shape(target).err().unwrap_or(Lack::Instance { node: target.clone(), required: true })),
    }
}

/// Whether the target was found.
fn narrow(members: &mut Vec<Shape>, target: &Node) -> bool {
    members.retain(|member| member.required || member.leads_to(target));
    members.iter_mut().find(|member| member.leads_to(target)).is_some_and(|member| narrow_within(member, target))
}

fn narrow_within(shape: &mut Shape, target: &Node) -> bool {
    shape.required = true;
    let found = match &mut shape.kind {
        _ if shape.node == *target => true,
        Kind::Container(members) => narrow(members, target),
        Kind::Entries(entries) => {
            entries.most = entries.least.max(1);
            narrow_within(&mut entries.entry, target)
        }
        Kind::Choice(cases) => {
            cases.retain_mut(|case| narrow(case, target));
            !cases.is_empty()
        }
        Kind::Leaf(_) | Kind::Any => false,
    };
    shape.measure();
    found
}

/// A document for each operation or notification, at any depth.
fn operations(survey: &Survey<'_>, mut pending: Vec<Node>, content: Content) -> Result<Vec<Vec<Shape>>, Error> {
    let mut documents = Vec::new();
    while let Some(node) = pending.pop() {
        if fits(&node, content) {
            match operation(survey, &node, content) {
                Ok(shape) => documents.push(vec![shape]),
                Err(Lack::Instance { .. }) => {}
                Err(Lack::Broken(error)) => return Err(error),
            }
        } else if matches!(node.kind(), NodeKind::Container | NodeKind::List) {
            pending.extend(survey.schema.children(Some(&node))?);
        }
    }
    if survey.avoid_xpath && documents.iter().any(|members| !members[0].unsure) {
        documents.retain(|members| !members[0].unsure);
    }
    Ok(documents)
}

/// An operation's input or output, or a notification, within its ancestors and their keys (RFC 7950 7.15.2).
fn operation(survey: &Survey<'_>, node: &Node, content: Content) -> Result<Shape, Lack> {
    let side = if content == Content::Reply { NodeKind::Output } else { NodeKind::Input };
    let body = survey.schema.children(Some(node))?.into_iter().find(|child| child.kind() == side);
    let mut shape = survey.shape(body.as_ref().unwrap_or(node))?;
    (shape.name, shape.required) = (member_name(node), true);
    for parent in ancestry(node).skip(1).filter(|ancestor| is_data(ancestor)) {
        let (unsure, mut members) = (shape.unsure, Vec::new());
        for key in if parent.kind() == NodeKind::List { survey.schema.keys(parent)? } else { Vec::new() } {
            members.push(Shape { required: true, ..survey.shape(&key)? });
        }
        members.push(shape);
        shape = Shape::new(parent, Kind::Container(members), true, unsure);
    }
    Ok(shape)
}

fn annotation(survey: &Survey<'_>, name: &str) -> Result<(String, Domain), Error> {
    let unknown = || usage(format!("`{}` is no annotation of the modules; write it as module:name", shown(name)));
    let (module, local) = name.split_once(':').ok_or_else(unknown)?;
    let module = survey.schema.module(module).ok_or_else(unknown)?;
    let annotation = survey.schema.annotation(&module, local)?.ok_or_else(unknown)?;
    let domain = Domain::new(survey.schema, annotation.data_type(), &survey.paths)
        .ok_or_else(|| Error::new(ErrorKind::Schema, format!("found no valid value for the annotation {name}")))?;
    Ok((name.to_owned(), domain))
}
