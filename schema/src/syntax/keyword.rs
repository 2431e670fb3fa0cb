//! The keywords of YANG.

macro_rules! keywords {
    ($($variant:ident $text:literal $argument:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum Keyword {
            $($variant,)*
            /// A use of an extension that does not bear on data.
            Other,
            YangData,
            Structure,
            AugmentStructure,
            Annotation,
            RegexpPosix,
        }

        impl Keyword {
            pub(crate) fn parse(text: &str) -> Option<Self> {
                match text {
                    $($text => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub(crate) fn text(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                    extension => EXTENSIONS.iter().find(|known| known.0 == extension).map_or("extension", |known| known.1),
                }
            }

            /// What YIN calls its argument (RFC 7950 13.1); empty if it takes none, or is an extension.
            pub(crate) fn argument_name(self) -> &'static str {
                match self {
                    $(Self::$variant => $argument,)*
                    _ => "",
                }
            }
        }
    };
}

keywords! {
    Action "action" "name",
    Anydata "anydata" "name",
    Anyxml "anyxml" "name",
    Argument "argument" "name",
    Augment "augment" "target-node",
    Base "base" "name",
    BelongsTo "belongs-to" "module",
    Bit "bit" "name",
    Case "case" "name",
    Choice "choice" "name",
    Config "config" "value",
    Contact "contact" "text",
    Container "container" "name",
    Default "default" "value",
    Description "description" "text",
    Deviate "deviate" "value",
    Deviation "deviation" "target-node",
    Enum "enum" "name",
    ErrorAppTag "error-app-tag" "value",
    ErrorMessage "error-message" "value",
    Extension "extension" "name",
    Feature "feature" "name",
    FractionDigits "fraction-digits" "value",
    Grouping "grouping" "name",
    Identity "identity" "name",
    IfFeature "if-feature" "name",
    Import "import" "module",
    Include "include" "module",
    Input "input" "",
    Key "key" "value",
    Leaf "leaf" "name",
    LeafList "leaf-list" "name",
    Length "length" "value",
    List "list" "name",
    Mandatory "mandatory" "value",
    MaxElements "max-elements" "value",
    MinElements "min-elements" "value",
    Modifier "modifier" "value",
    Module "module" "name",
    Must "must" "condition",
    Namespace "namespace" "uri",
    Notification "notification" "name",
    OrderedBy "ordered-by" "value",
    Organization "organization" "text",
    Output "output" "",
    Path "path" "value",
    Pattern "pattern" "value",
    Position "position" "value",
    Prefix "prefix" "value",
    Presence "presence" "value",
    Range "range" "value",
    Reference "reference" "text",
    Refine "refine" "target-node",
    RequireInstance "require-instance" "value",
    Revision "revision" "date",
    RevisionDate "revision-date" "date",
    Rpc "rpc" "name",
    Status "status" "value",
    Submodule "submodule" "name",
    Type "type" "name",
    Typedef "typedef" "name",
    Unique "unique" "tag",
    Units "units" "name",
    Uses "uses" "name",
    Value "value" "value",
    When "when" "condition",
    YangVersion "yang-version" "value",
    YinElement "yin-element" "value",
}

const STRUCTURE_NAMESPACE: &str = "urn:ietf:params:xml:ns:yang:ietf-yang-structure-ext";

/// The extensions that bear on data: the name, and the name and namespace of the defining module.
const EXTENSIONS: [(Keyword, &str, &str, &str); 5] = [
    (Keyword::YangData, "yang-data", "ietf-restconf", "urn:ietf:params:xml:ns:yang:ietf-restconf"),
    (Keyword::Structure, "structure", "ietf-yang-structure-ext", STRUCTURE_NAMESPACE),
    (Keyword::AugmentStructure, "augment-structure", "ietf-yang-structure-ext", STRUCTURE_NAMESPACE),
    (Keyword::Annotation, "annotation", "ietf-yang-metadata", "urn:ietf:params:xml:ns:yang:ietf-yang-metadata"),
    (Keyword::RegexpPosix, "regexp-posix", "openconfig-extensions", "http://openconfig.net/yang/openconfig-ext"),
];

impl Keyword {
    /// The extension `name` of the module that has this name or namespace.
    pub(crate) fn extension(module: &str, name: &str) -> Self {
        let known = EXTENSIONS.iter().find(|known| known.1 == name && (known.2 == module || known.3 == module));
        known.map_or(Self::Other, |known| known.0)
    }

    pub(crate) fn is_extension(self) -> bool {
        self >= Self::Other
    }

    /// Whether its argument is for people only, and so is not kept.
    pub(crate) fn is_prose(self) -> bool {
        matches!(self, Self::Description | Self::Reference | Self::Contact | Self::Organization | Self::ErrorMessage)
    }

    /// Whether it may stand before a module's first definition.
    pub(crate) fn is_header(self) -> bool {
        use Keyword::{BelongsTo, Import, Include, Namespace, Prefix, Revision, YangVersion};
        self.is_prose()
            || self.is_extension()
            || matches!(self, YangVersion | Namespace | Prefix | BelongsTo | Import | Include | Revision)
    }
}
