//! Reading a formula. From the loosest to the tightest: `<->`, `->`, `||`, `&&`, `U R W`, and the prefixes.

use graphwright_core::error::{Error, Result};

use super::{Formula, Id, Logic, Term};

/// This also bounds the depth of recursion.
const MOST_TOKENS: usize = 1000;
const MOST_NESTING: usize = 100;
const SIGNS: [&str; 14] = ["<->", "<=>", "->", "=>", "&&", "||", "[]", "<>", "&", "|", "!", "(", ")", "["];

#[derive(Debug, Clone, Copy, PartialEq)]
enum Token<'a> {
    /// In its usual spelling.
    Sign(&'a str),
    Name(&'a str),
    End,
}

/// What makes a part true, and what makes it false.
#[derive(Clone, Copy)]
struct Part {
    holds: Id,
    fails: Id,
    /// Whether it has a temporal operator that no quantifier covers yet.
    is_about_paths: bool,
}

impl Part {
    fn negated(self) -> Self {
        Self { holds: self.fails, fails: self.holds, ..self }
    }
}

struct Parser<'a> {
    text: &'a str,
    /// With their offsets, last first.
    tokens: Vec<(usize, Token<'a>)>,
    logic: Logic,
    nesting: usize,
    terms: Vec<Term>,
    atom: &'a mut dyn FnMut(&str) -> Result<usize>,
}

fn mistake(text: &str, offset: usize, cause: impl std::fmt::Display) -> Error {
    let shown: String = text.chars().take(200).collect();
    Error::new(format!("in the formula `{shown}`, at column {}: {cause}", text[..offset].chars().count() + 1))
}

fn tokens(text: &str) -> Result<Vec<(usize, Token<'_>)>> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let offset = text.len() - rest.len();
        let word = &rest[..rest.find(|c: char| !c.is_alphanumeric() && !"_:'".contains(c)).unwrap_or(rest.len())];
        let (token, length) = if let Some(sign) = SIGNS.into_iter().chain(["]"]).find(|sign| rest.starts_with(sign)) {
            (Token::Sign(usual(sign)), sign.len())
        } else if first == '"' {
            let length = rest[1..].find('"').ok_or_else(|| mistake(text, offset, "this quote is never closed"))?;
            (Token::Name(&rest[1..=length]), length + 2)
        } else if word.is_empty() {
            return Err(mistake(text, offset, format_args!("`{first}` means nothing here")));
        } else if word.chars().all(|letter| "AEFGX".contains(letter)) {
            (Token::Sign(&word[..1]), 1)
        } else if matches!(word, "U" | "R" | "W" | "not" | "and" | "or" | "true" | "false") {
            (Token::Sign(usual(word)), word.len())
        } else {
            (Token::Name(word), word.len())
        };
        tokens.push((offset, token));
        if tokens.len() > MOST_TOKENS {
            return Err(mistake(text, offset, format_args!("a formula may have {MOST_TOKENS} names and signs")));
        }
        rest = rest[length..].trim_start();
    }
    tokens.push((text.len(), Token::End));
    tokens.reverse();
    Ok(tokens)
}

fn usual(sign: &str) -> &str {
    match sign {
        "<=>" => "<->",
        "=>" => "->",
        "|" | "or" => "||",
        "&" | "and" => "&&",
        "not" => "!",
        "[]" => "G",
        "<>" => "F",
        other => other,
    }
}

impl Formula {
    /// `atom` numbers the propositions.
    pub fn parse(text: &str, logic: Logic, atom: &mut dyn FnMut(&str) -> Result<usize>) -> Result<Self> {
        let mut parser = Parser { text, tokens: tokens(text)?, logic, nesting: 0, terms: Vec::new(), atom };
        let whole = parser.binary(0)?;
        parser.expect(Token::End, "an operator")?;
        parser.require_state_formula(whole, 0)?;
        Ok(Self { terms: parser.terms, holds: whole.holds, fails: whole.fails })
    }
}

impl<'a> Parser<'a> {
    fn peek(&self) -> (usize, Token<'a>) {
        self.tokens.last().copied().unwrap_or((self.text.len(), Token::End))
    }

    fn expect(&mut self, token: Token, wanted: &str) -> Result<()> {
        let (offset, found) = self.peek();
        self.tokens.pop();
        if found == token { Ok(()) } else { Err(mistake(self.text, offset, format_args!("expected {wanted}"))) }
    }

    fn require_state_formula(&self, part: Part, offset: usize) -> Result<()> {
        if self.logic == Logic::Branching && part.is_about_paths {
            return Err(mistake(self.text, offset, "in CTL, each of X, F, G, U, R and W needs an A or E of its own"));
        }
        Ok(())
    }

    fn part(&mut self, holds: Term, fails: Term, is_about_paths: bool) -> Part {
        let [holds, fails] = [holds, fails].map(|term| {
            self.terms.iter().position(|known| *known == term).unwrap_or_else(|| {
                self.terms.push(term);
                self.terms.len() - 1
            })
        });
        Part { holds, fails, is_about_paths }
    }

    fn constant(&mut self, value: bool) -> Part {
        self.part(Term::Constant(value), Term::Constant(!value), false)
    }

    fn or(&mut self, a: Part, b: Part, offset: usize) -> Result<Part> {
        [a, b].into_iter().try_for_each(|part| self.require_state_formula(part, offset))?;
        Ok(self.part(Term::Or(a.holds, b.holds), Term::And(a.fails, b.fails), false))
    }

    fn and(&mut self, a: Part, b: Part, offset: usize) -> Result<Part> {
        self.or(a.negated(), b.negated(), offset).map(Part::negated)
    }

    fn temporal(&mut self, holds: Term, fails: Term, parts: [Part; 2], offset: usize) -> Result<Part> {
        if self.logic == Logic::Propositional {
            return Err(mistake(self.text, offset, "this formula is about one state, and takes no temporal operator"));
        }
        parts.into_iter().try_for_each(|part| self.require_state_formula(part, offset))?;
        Ok(self.part(holds, fails, true))
    }

    fn until(&mut self, a: Part, b: Part, offset: usize) -> Result<Part> {
        self.temporal(Term::Until(a.holds, b.holds), Term::Release(a.fails, b.fails), [a, b], offset)
    }

    fn release(&mut self, a: Part, b: Part, offset: usize) -> Result<Part> {
        self.until(a.negated(), b.negated(), offset).map(Part::negated)
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Result<Part>) -> Result<Part> {
        self.nesting += 1;
        if self.nesting > MOST_NESTING {
            return Err(mistake(self.text, self.peek().0, format_args!("it is nested over {MOST_NESTING} deep")));
        }
        parse(self).inspect(|_| self.nesting -= 1)
    }

    /// Reads operands joined by operators of at least this strength.
    fn binary(&mut self, weakest: u8) -> Result<Part> {
        let mut left = self.nested(Self::prefixed)?;
        loop {
            let (offset, Token::Sign(sign)) = self.peek() else { return Ok(left) };
            // An operator whose right side takes its like again groups to the right.
            let (strength, on_the_right) = match sign {
                "<->" => (0, 1),
                "->" => (1, 1),
                "||" => (2, 3),
                "&&" => (3, 4),
                "U" | "R" | "W" => (4, 4),
                _ => return Ok(left),
            };
            if strength < weakest {
                return Ok(left);
            }
            self.tokens.pop();
            let right = self.nested(|parser| parser.binary(on_the_right))?;
            left = match sign {
                "<->" => {
                    let (onwards, back) =
                        (self.or(left.negated(), right, offset)?, self.or(left, right.negated(), offset)?);
                    self.and(onwards, back, offset)?
                }
                "->" => self.or(left.negated(), right, offset)?,
                "||" => self.or(left, right, offset)?,
                "&&" => self.and(left, right, offset)?,
                "U" => self.until(left, right, offset)?,
                "R" => self.release(left, right, offset)?,
                _ => self.or(left, right, offset).and_then(|either| self.release(right, either, offset))?,
            };
        }
    }

    fn prefixed(&mut self) -> Result<Part> {
        let (offset, token) = self.peek();
        self.tokens.pop();
        match token {
            Token::Name(name) => {
                let atom = (self.atom)(name).map_err(|error| mistake(self.text, offset, error))?;
                Ok(self.part(Term::Literal(atom, true), Term::Literal(atom, false), false))
            }
            Token::Sign(word @ ("true" | "false")) => Ok(self.constant(word == "true")),
            Token::Sign(open @ ("(" | "[")) => {
                let (inner, close) = (self.binary(0)?, if open == "(" { ")" } else { "]" });
                self.expect(Token::Sign(close), &format!("`{close}`")).map(|()| inner)
            }
            Token::Sign(sign @ ("!" | "X" | "F" | "G" | "A" | "E")) => {
                let operand = self.nested(Self::prefixed)?;
                self.apply_prefix(sign, operand, offset)
            }
            _ => Err(mistake(self.text, offset, "expected a proposition")),
        }
    }

    fn apply_prefix(&mut self, sign: &str, operand: Part, offset: usize) -> Result<Part> {
        let Part { holds, fails, is_about_paths } = operand;
        let always = self.constant(true);
        match sign {
            "!" => Ok(operand.negated()),
            "X" => self.temporal(Term::Next(holds), Term::Next(fails), [operand; 2], offset),
            "F" => self.until(always, operand, offset),
            "G" => self.release(always.negated(), operand, offset),
            _ if self.logic != Logic::Branching => Err(mistake(
                self.text,
                offset,
                format_args!("`{sign}` is for CTL; write a name of such letters in quotes"),
            )),
            _ if !is_about_paths => {
                Err(mistake(self.text, offset, format_args!("`{sign}` must be followed by X, F, G, or `[p U q]`")))
            }
            "A" => Ok(self.part(Term::All(holds), Term::Exists(fails), false)),
            _ => Ok(self.part(Term::Exists(holds), Term::All(fails), false)),
        }
    }
}
