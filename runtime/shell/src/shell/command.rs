//! The shell's commands as data. Names are slices of the script; sequences stay text, for their own parser.

use graphwright_core::schema::ClassId;
use graphwright_formats::grs::syntax::{Edit, Entity};
use graphwright_formats::script::Text;

#[derive(Debug, Clone, PartialEq)]
pub enum Command<'a> {
    Edit(Edit<'a>),
    /// `askfor`, or `variable = askfor Type`.
    Ask(Option<(&'a str, &'a str)>),
    Exec(&'a str),
    Eval(&'a str),
    Define(&'a str),
    If(&'a str),
    Else,
    EndIf,
    Show(Query<'a>),
    Validate {
        exit_on_failure: bool,
        check: Check<'a>,
    },
    Graphs(GraphCommand<'a>),
    File(FileCommand<'a>),
    Style(StyleCommand<'a>),
    Set(Setting<'a>),
    /// The words after `custom graph` or `custom actions`.
    Custom {
        of_graph: bool,
        words: Vec<&'a str>,
    },
    System(SystemCommand<'a>),
    Include(&'a str),
    Echo(&'a str),
    Help(Option<&'a str>),
    /// A command that is accepted and does nothing here, with the reason.
    Note(&'static str),
    /// `debug with VIEWER`
    ChooseViewer(&'static str),
    /// `debug exec` or `debug eval`.
    Debug(Box<Command<'a>>),
    /// What follows `debug` in its other commands.
    Debugger(&'a str),
    /// With a file for the picture, or the name of a viewer.
    ShowGraph(Option<&'a str>),
    /// `gshow`
    ShowGrammar,
    Quit,
}

impl Command<'_> {
    /// Whether a script goes on after this command has failed. As in GrShell, that is so for queries and settings.
    pub fn may_fail(&self) -> bool {
        matches!(
            self,
            Self::Edit(Edit::Change { .. } | Edit::Assign(..))
                | Self::Show(_)
                | Self::ShowGraph(_)
                | Self::ShowGrammar
                | Self::Custom { .. }
                | Self::System(SystemCommand::Run(_))
                | Self::File(FileCommand::Dump(_))
                | Self::Help(_)
        )
    }
}

/// The four families of classes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Node,
    Edge,
    Object,
    TransientObject,
}

impl Kind {
    pub fn root(self) -> ClassId {
        match self {
            Self::Node => ClassId::NODE,
            Self::Edge => ClassId::ARBITRARY_EDGE,
            Self::Object => ClassId::OBJECT,
            Self::TransientObject => ClassId::TRANSIENT_OBJECT,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Node => "node",
            Self::Edge => "edge",
            Self::Object => "object",
            Self::TransientObject => "transient object",
        }
    }
}

/// `[only] Class`: a class with its subclasses, or alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Classes<'a> {
    pub name: &'a str,
    pub only: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Query<'a> {
    Count(Kind, Option<Classes<'a>>),
    Elements(Kind, Option<Classes<'a>>),
    Types(Kind),
    SuperTypes(Kind, &'a str),
    SubTypes(Kind, &'a str),
    AttributeTypes(Kind, Option<Classes<'a>>),
    Attributes(Kind, Entity<'a>),
    Attribute(Entity<'a>, &'a str),
    IsA(Kind, Entity<'a>, Entity<'a>),
    Variable(&'a str),
    Graphs,
    Actions,
    Backend,
    Profile(Option<&'a str>),
    DatabaseCounts,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Check<'a> {
    Connections(Strictness),
    Sequence(&'a str),
}

/// Which edges must be covered by a connection assertion.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Strictness {
    None,
    Specified,
    All,
}

#[derive(Debug, Clone, PartialEq)]
pub enum GraphCommand<'a> {
    New { grammar: &'a str, name: Option<Text<'a>>, database: Option<Database<'a>> },
    Select(Text<'a>),
    Clear(Text<'a>),
    Delete(Text<'a>),
    SelectActions(&'a str),
}

/// `persist with PROVIDER to CONNECTION [PARAMETERS]`
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Database<'a> {
    pub provider: &'a str,
    pub connection: &'a str,
    pub parameters: &'a str,
}

#[derive(Debug, Clone, PartialEq)]
pub enum FileCommand<'a> {
    Import {
        add: bool,
        files: Vec<&'a str>,
    },
    Export {
        file: &'a str,
        options: Vec<&'a str>,
    },
    Save(&'a str),
    Dump(&'a str),
    /// Without `start` or `stop`, recording is toggled.
    Record {
        file: &'a str,
        start: Option<bool>,
    },
    RecordFlush,
    Replay {
        file: &'a str,
        from: Option<&'a str>,
        to: Option<&'a str>,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub enum StyleCommand<'a> {
    Set { kind: Kind, classes: Classes<'a>, aspect: Aspect<'a> },
    Layout(&'a str),
    ExcludeGraph,
    ContextDepth(usize),
    Reset,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Aspect<'a> {
    Color(&'a str),
    TextColor(&'a str),
    BorderColor(&'a str),
    Shape(&'a str),
    LineStyle(&'a str),
    Thickness(&'a str),
    /// `None` for the usual `name:Type`; empty for no label.
    Label(Option<Text<'a>>),
    Exclude,
    InfoTag {
        attribute: &'a str,
        short: bool,
    },
    Group {
        hidden: bool,
        mode: &'static str,
        edges: Option<Classes<'a>>,
        neighbours: Option<Classes<'a>>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Setting<'a> {
    Silence(bool),
    SilenceExec(bool),
    /// `None` takes the time.
    RandomSeed(Option<i64>),
    /// `None` is standard output.
    EmitTo(Option<&'a str>),
    Profile(bool),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SystemCommand<'a> {
    Run(&'a str),
    PrintFolder,
    ListFolder,
    ChangeFolder(&'a str),
}
