//! The commands `dump set` and `dump add`, which say how each class is drawn.

use graphwright_core::schema::{ClassId, Model};
use graphwright_formats::grs::names::{attribute_named, class_named};
use graphwright_formats::script::{Parsed, Scanner, unknown_name};
use graphwright_view::style::{Color, Grouping, LINES, SHAPES};
use graphwright_view::{self as view, Rgb};

use super::command::{Aspect, Classes, Command, Kind, StyleCommand};

/// By their names in VCG.
#[rustfmt::skip]
const COLORS: [(&str, u32); 32] = [
    ("black", 0x000000), ("yellow", 0xffff00), ("darkyellow", 0x808000), ("blue", 0x0000ff), ("green", 0x00ff00),
    ("cyan", 0x00ffff), ("red", 0xff0000), ("purple", 0xa020f0), ("brown", 0xa52a2a), ("grey", 0x808080),
    ("lightgrey", 0xd3d3d3), ("lightblue", 0xadd8e6), ("lightgreen", 0x90ee90), ("lightcyan", 0xe0ffff),
    ("lightred", 0xff8080), ("lightpurple", 0xd8a0ff), ("white", 0xffffff), ("darkblue", 0x00008b),
    ("darkred", 0x8b0000), ("darkgreen", 0x006400), ("darkmagenta", 0x8b008b), ("darkcyan", 0x008b8b),
    ("gold", 0xffd700), ("lilac", 0xc8a2c8), ("turquoise", 0x40e0d0), ("aquamarine", 0x7fffd4), ("khaki", 0xf0e68c),
    ("pink", 0xffc0cb), ("orange", 0xffa500), ("orchid", 0xda70d6), ("lightyellow", 0xffffe0), ("yellowgreen", 0x9acd32),
];
const THICKNESSES: [(&str, u8); 5] = [("1", 1), ("2", 2), ("3", 3), ("4", 4), ("5", 5)];

#[derive(Debug, Default)]
pub struct Styles {
    pub set: view::Styles,
    /// The commands that led here, for `save graph`.
    pub commands: Vec<String>,
}

impl Styles {
    /// `written` is the text of the command.
    pub fn apply(&mut self, model: &Model, command: &StyleCommand<'_>, written: &str) -> Parsed<()> {
        match *command {
            StyleCommand::Reset => {
                let view::Styles { layout, marks, .. } = std::mem::take(self).set;
                (self.set.layout, self.set.marks) = (layout, marks);
            }
            StyleCommand::Layout(layout) => self.set.layout = Some(layout.to_owned()),
            StyleCommand::ExcludeGraph => self.set.excludes_graph = true,
            StyleCommand::ContextDepth(depth) => self.set.context_depth = Some(depth),
            StyleCommand::Set { kind, classes, ref aspect } => {
                self.style(model, &selected(model, kind, Some(classes))?, aspect)?;
            }
        }
        self.commands.push(written.to_owned());
        Ok(())
    }

    /// Applies one of the [`Self::commands`] of other styles.
    pub fn apply_text(&mut self, model: &Model, written: &str) -> Parsed<()> {
        match super::parse::command(&mut Scanner::of(written))? {
            Command::Style(command) => self.apply(model, &command, written),
            _ => Ok(()),
        }
    }

    fn style(&mut self, model: &Model, classes: &[ClassId], aspect: &Aspect<'_>) -> Parsed<()> {
        if let Aspect::Group { hidden, mode, edges, neighbours } = *aspect {
            self.set.groupings.push(Grouping {
                groups: classes.to_vec(),
                edges: selected(model, Kind::Edge, edges)?,
                members: selected(model, Kind::Node, neighbours)?,
                by_incoming: matches!(mode, "incoming" | "any"),
                by_outgoing: matches!(mode, "outgoing" | "any"),
                hides_edges: hidden,
            });
            return Ok(());
        }
        for &class in classes {
            let mut style = self.set.of(model, class);
            match *aspect {
                Aspect::Color(name) => style.color = Some(color(name)?),
                Aspect::TextColor(name) => style.text_color = Some(color(name)?),
                Aspect::BorderColor(name) => style.border_color = Some(color(name)?),
                Aspect::Shape(name) => style.shape = Some(choose("shape", name, &SHAPES)?.1),
                Aspect::LineStyle(name) => style.line = choose("line style", name, &LINES)?.1,
                Aspect::Thickness(name) => style.thickness = choose("thickness", name, &THICKNESSES)?.1,
                Aspect::Label(label) => style.label = label.map(|text| text.value().into_owned()),
                Aspect::Exclude => style.excluded = true,
                Aspect::InfoTag { attribute, short } => {
                    style.info_tags.push((attribute_named(model, class, attribute)?, short));
                }
                Aspect::Group { .. } => {}
            }
            self.set.of_class.insert(class, style);
        }
        Ok(())
    }
}

/// The classes that `classes` stands for, or all of the kind. The named one comes first.
pub fn selected(model: &Model, kind: Kind, classes: Option<Classes<'_>>) -> Parsed<Vec<ClassId>> {
    let class = classes.map_or(Ok(kind.root()), |classes| class_named(model, kind.root(), classes.name))?;
    let others = model[class].descendants().iter().filter(|&&other| other != class && !classes.is_some_and(|c| c.only));
    Ok([class].iter().chain(others).copied().collect())
}

pub fn color(name: &str) -> Parsed<Color> {
    choose("colour", name, &COLORS).map(|(name, bits)| (name, Rgb(bits)))
}

fn choose<T: Copy>(what: &str, name: &str, choices: &[(&'static str, T)]) -> Parsed<(&'static str, T)> {
    let names = || choices.iter().map(|choice| choice.0);
    let found = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(name)).copied();
    let help = || format!("choose from {}", names().collect::<Vec<_>>().join(", "));
    found.ok_or_else(|| unknown_name(what, name, None).with_help(help()))
}
