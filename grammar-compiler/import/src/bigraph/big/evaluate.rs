//! From terms to bigraphs.

use std::collections::HashMap;

use graphwright_core::error;
use graphwright_core::error::{Error, Result};
use graphwright_core::suggest::nearest;
use graphwright_formats::bigraph::{SHARING, Scalar, Signature, Status, Structure};
use graphwright_front::source::Span;
use indexmap::IndexMap;

use super::ast::{Call, Declaration, Formula, Model, Term, TermId};
use super::lexer::Token;
use super::{DEEPEST, Diagnostic, Parsed, too_deep, with_stack};

/// Of places and links in one bigraph.
const LARGEST: usize = 2_500_000;
/// Functions that call each other twice can ask for any amount of work. This much is allowed beyond the file's size.
const MOST_STEPS: usize = 3_000_000;
const MOST_COPIED: usize = 4 * LARGEST;

/// The values of the parameters in sight.
pub type Bindings<'t> = [(&'t str, Scalar)];

pub struct Evaluator<'m, 't> {
    model: &'m Model<'t>,
    pub signature: Signature,
    pub constants: IndexMap<&'t str, Scalar>,
    pub bigraphs: IndexMap<&'t str, &'m Declaration<'t, TermId>>,
    /// The declared bigraphs that are being evaluated.
    open: Vec<&'t str>,
    known: HashMap<&'t str, Structure>,
    depth: usize,
    steps_left: usize,
    copied: usize,
}

fn size(structure: &Structure) -> usize {
    structure.nodes.len() + structure.roots.len() + structure.sites.len() + structure.links.len()
}

pub fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> String {
    let hint = nearest(name, known).map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
    format!("there is no {what} `{name}`{hint}")
}

impl<'m, 't> Evaluator<'m, 't> {
    pub fn new(
        model: &'m Model<'t>,
        signature: Signature,
        bigraphs: IndexMap<&'t str, &'m Declaration<'t, TermId>>,
    ) -> Self {
        let (constants, steps_left) = (IndexMap::new(), MOST_STEPS + 2 * model.terms.len());
        Self {
            model,
            signature,
            constants,
            bigraphs,
            open: Vec::new(),
            known: HashMap::new(),
            depth: 0,
            steps_left,
            copied: 0,
        }
    }

    pub fn value(&self, formula: &Formula, bindings: &Bindings) -> Parsed<Scalar> {
        let lookup = |name: &str| {
            let bound = bindings.iter().find(|binding| binding.0 == name).map(|binding| &binding.1);
            let names = bindings.iter().map(|binding| binding.0).chain(self.constants.keys().copied());
            bound
                .or_else(|| self.constants.get(name))
                .cloned()
                .ok_or_else(|| Error::new(unknown("constant or parameter", name, names)))
        };
        formula.expr.evaluate(&lookup).map_err(|cause| Diagnostic::at(formula.span, cause.to_string()))
    }

    /// The `parameters` of what is called, with the values of the arguments.
    pub fn arguments(
        &self,
        call: &Call,
        parameters: &[&'t str],
        bindings: &Bindings,
    ) -> Parsed<Vec<(&'t str, Scalar)>> {
        let (name, wanted, given) = (call.name.text, parameters.len(), call.arguments.len());
        if wanted != given {
            return Err(Diagnostic::at(
                call.name.span,
                format!("`{name}` takes {wanted} arguments, but is given {given}"),
            ));
        }
        parameters.iter().zip(&call.arguments).map(|(&name, it)| Ok((name, self.value(it, bindings)?))).collect()
    }

    fn count(&self, formula: Option<&Formula>, default: usize, bindings: &Bindings) -> Parsed<usize> {
        let Some(formula) = formula else { return Ok(default) };
        match self.value(formula, bindings)? {
            Scalar::Int(count) if (0..=LARGEST as i64).contains(&count) => Ok(count as usize),
            other => {
                Err(Diagnostic::at(formula.span, format!("this is {other}, not a whole number from 0 to {LARGEST}")))
            }
        }
    }

    pub fn term(&mut self, id: TermId, bindings: &Bindings) -> Parsed<Structure> {
        let (term, span) = &self.model.terms[id];
        if self.depth == 2 * DEEPEST {
            return Err(too_deep(*span));
        }
        let endless = || Diagnostic::at(*span, format!("evaluating the model takes more than {MOST_STEPS} steps"));
        self.steps_left = self.steps_left.checked_sub(1).ok_or_else(endless)?;
        self.depth += 1;
        let result = with_stack(*span, || match term {
            Term::Chain(first, rest) => self.chain(*first, rest, bindings),
            _ => self.operand(term, *span, bindings),
        });
        self.depth -= 1;
        result
    }

    fn chain(&mut self, first: TermId, rest: &[(Token, TermId)], bindings: &Bindings) -> Parsed<Structure> {
        let mut left = self.term(first, bindings)?;
        for &(operator, right) in rest {
            left = combined(left, operator, self.term(right, bindings)?)?;
        }
        Ok(left)
    }

    fn operand(&mut self, term: &Term<'t>, span: Span, bindings: &Bindings) -> Parsed<Structure> {
        let here = |error: error::Error| Diagnostic::at(span, error.to_string());
        let side_by_side =
            |mut parts: Vec<Structure>| parts.drain(..).try_fold(Structure::default(), Structure::parallel);
        match term {
            Term::Chain(first, rest) => self.chain(*first, rest, bindings),
            Term::Reference(call) => self.reference(call, bindings),
            Term::Ion(call, names) => self.ion(call, names, span, bindings),
            Term::Closure(names, Some(operand)) => self.term(*operand, bindings).map(|mut operand| {
                names.iter().for_each(|name| _ = operand.close(name));
                operand
            }),
            Term::Closure(names, None) => {
                side_by_side(names.iter().map(|&name| Structure::linking(None, &[name])).collect()).map_err(here)
            }
            Term::Substitution(outer, inner, None) => Ok(Structure::linking(Some(outer), inner)),
            Term::Substitution(outer, inner, Some(operand)) => {
                let mut operand = self.term(*operand, bindings)?;
                inner.iter().for_each(|name| _ = operand.outer_name(name));
                let places = Structure::identity(operand.roots.len(), &[]);
                places.tensor(Structure::linking(Some(outer), inner)).and_then(|it| it.nest(operand)).map_err(here)
            }
            Term::Identity(count, names) => Ok(Structure::identity(self.count(count.as_ref(), 1, bindings)?, names)),
            Term::IdleNames(names) => {
                side_by_side(names.iter().map(|&name| Structure::linking(Some(name), &[])).collect()).map_err(here)
            }
            Term::Merge(count) => Ok(Structure::placing(1, vec![0; self.count(count.as_ref(), 2, bindings)?])),
            Term::Split(count) => match self.count(count.as_ref(), 2, bindings)? {
                1 => Ok(Structure::identity(1, &[])),
                _ => Err(Diagnostic::at(span, SHARING)),
            },
            Term::Placing(parents, regions) => {
                placing(parents, *regions).map_err(|cause| Diagnostic::at(span, cause.to_string()))
            }
            Term::Repeat(keyword, count, body) => {
                let (count, body) = (self.count(Some(count), 0, bindings)?, self.term(*body, bindings)?);
                // The copies of `par` share one region.
                let own = size(&body) - if *keyword == "par" { body.roots.len() } else { 0 };
                self.charge(count.saturating_mul(own.max(1)), span)?;
                let mut copies = std::iter::repeat_n(body, count);
                match *keyword {
                    "par" => copies.try_fold(Structure::placing(1, []), Structure::merge).map_err(here),
                    _ => copies.try_fold(Structure::default(), Structure::parallel).map_err(here),
                }
            }
            Term::Share([shared, placing, context]) => {
                let placed = self.term(*placing, bindings)?.nest(self.term(*shared, bindings)?).map_err(here)?;
                self.term(*context, bindings)?.nest(placed).map_err(here)
            }
        }
    }

    fn ion(&mut self, call: &Call, names: &[&str], span: Span, bindings: &Bindings) -> Parsed<Structure> {
        let position =
            self.signature.position(call.name.text).map_err(|it| Diagnostic::at(call.name.span, it.to_string()))?;
        let arguments = self.arguments(call, &self.model.controls[position].parameters, bindings)?;
        let ion = self.signature.shared(call.name.text).and_then(|control| Structure::ion(control, names));
        let mut ion = ion.map_err(|error| Diagnostic::at(span, error.to_string()))?;
        ion.nodes[0].attributes = arguments.into_iter().map(|(name, value)| (name.to_owned(), value)).collect();
        self.signature.learn(&ion).map_err(|error| Diagnostic::at(span, error.to_string())).map(|()| ion)
    }

    pub fn reference(&mut self, call: &Call<'t>, bindings: &Bindings) -> Parsed<Structure> {
        let Token { text: name, span, .. } = call.name;
        let missing = || Diagnostic::at(span, unknown("bigraph", name, self.bigraphs.keys().copied()));
        let declaration = *self.bigraphs.get(name).ok_or_else(missing)?;
        let arguments = self.arguments(call, &declaration.parameters, bindings)?;
        if !self.known.contains_key(name) {
            if self.open.contains(&name) {
                return Err(Diagnostic::at(span, format!("`{name}` is defined in terms of itself")));
            }
            self.open.push(name);
            let structure = self.term(declaration.body, &arguments);
            self.open.pop();
            // The initial state is not kept, since it can be very large.
            if !arguments.is_empty() || self.depth <= 1 && structure.as_ref().is_ok_and(|it| size(it) > 1000) {
                return structure;
            }
            self.known.insert(name, structure?);
        }
        self.charge(size(&self.known[name]), span)?;
        Ok(self.known[name].clone())
    }

    fn charge(&mut self, copied: usize, span: Span) -> Parsed<()> {
        self.copied = self.copied.saturating_add(copied);
        if copied > LARGEST || self.copied > MOST_COPIED { Err(too_large(span)) } else { Ok(()) }
    }
}

fn too_large(span: Span) -> Diagnostic {
    Diagnostic::at(span, format!("a .big file can make bigraphs of at most {LARGEST} places and links"))
}

fn combined(left: Structure, operator: Token, right: Structure) -> Parsed<Structure> {
    if size(&left) + size(&right) > LARGEST {
        return Err(too_large(operator.span));
    }
    let result = match (operator.text, &left.nodes[..]) {
        ("|", _) => left.merge(right),
        ("||", _) => left.parallel(right),
        ("+", _) => left.tensor(right),
        ("*", _) => left.compose(right),
        (_, [node]) if left.sites.is_empty() && node.control.status() == Status::Atomic => {
            return Err(Diagnostic::at(
                operator.span,
                format!("`{}` is atomic, so it holds nothing", node.control.name()),
            ));
        }
        _ => left.nest(right),
    };
    result.map_err(|error| Diagnostic::at(operator.span, error.to_string()))
}

fn placing(parents: &[Vec<usize>], regions: usize) -> Result<Structure> {
    if parents.iter().any(|parents| parents.len() != 1) {
        return Err(Error::new(SHARING));
    } else if regions > LARGEST {
        return Err(Error::new(format!("there can be at most {LARGEST} regions")));
    }
    match parents.iter().flatten().find(|&&region| region >= regions) {
        Some(region) => Err(Error::new(format!("there is no region {region} among {regions}"))),
        None => Ok(Structure::placing(regions, parents.iter().flatten().copied())),
    }
}
