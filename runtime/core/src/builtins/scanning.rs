//! `scan` and `tryscan`: a value from its literal.

use crate::env::Env;
use crate::error::{Error, Result};
use crate::schema::{Model, Type};
use crate::value::{Container, ContainerKind, Value, conforms};

/// `ty` is joined_text as in a grammar; none stands for `object`.
pub fn scan(env: &Env, ty: &str, text: &str) -> Result<Value> {
    let ty = if ty.is_empty() { "object" } else { ty };
    parse(env, ty, text).ok_or_else(|| Error::new(format!("\"{text}\" is not a value of type `{ty}`")))
}

pub fn try_scan(env: &Env, ty: &str, text: &str) -> Result<bool> {
    Ok(scan(env, ty, text).is_ok())
}

fn parse(env: &Env, ty: &str, text: &str) -> Option<Value> {
    let ty = Scanner(ty).ty(env.graph().model(), true)?;
    let mut scanner = Scanner(text);
    scanner.value(env, &ty).filter(|_| scanner.0.trim().is_empty())
}

/// The text that is left.
struct Scanner<'a>(&'a str);

impl<'a> Scanner<'a> {
    fn eat(&mut self, token: &str) -> Option<()> {
        self.0 = self.0.trim_start().strip_prefix(token)?;
        Some(())
    }

    /// A name or a number.
    fn word(&mut self) -> &'a str {
        let text = self.0.trim_start();
        let ends_here = |(at, letter): &(usize, char)| {
            text[*at..].starts_with("->") || !(letter.is_alphanumeric() || "_$:.+-".contains(*letter))
        };
        let (word, rest) = text.split_at(text.char_indices().find(ends_here).map_or(text.len(), |(at, _)| at));
        self.0 = rest;
        word
    }

    fn quoted(&mut self) -> Option<&'a str> {
        let quote = ["\"", "'"].into_iter().find(|quote| self.eat(quote).is_some())?;
        let (content, rest) = self.0.split_once(quote)?;
        self.0 = rest;
        Some(content)
    }

    fn ty(&mut self, model: &Model, may_be_container: bool) -> Option<Type> {
        let name = self.word();
        if !may_be_container || self.eat("<").is_none() {
            return model.type_named(name);
        }
        let item = Box::new(self.ty(model, false)?);
        let ty = match name {
            "set" => Type::Set(item),
            "array" => Type::Array(item),
            "deque" => Type::Deque(item),
            "map" => self.eat(",").and_then(|()| Some(Type::Map(item, Box::new(self.ty(model, false)?))))?,
            _ => return None,
        };
        self.eat(">").map(|()| ty)
    }

    fn value(&mut self, env: &Env, ty: &Type) -> Option<Value> {
        if !ty.is_scalar() && Scanner(self.0).word() == "null" {
            return self.eat("null").map(|()| Value::Null);
        }
        match ty {
            Type::String => self.quoted().map(Value::from),
            Type::Node(_) | Type::Edge(_) => {
                self.element(env).filter(|value| conforms(env, value, ty).unwrap_or(false))
            }
            _ if ty.is_container() => self.container(env, ty),
            _ => scalar(env.graph().model(), self.word(), ty),
        }
    }

    fn element(&mut self, env: &Env) -> Option<Value> {
        let is_enclosed = self.eat("@").and_then(|()| self.eat("(")).is_some();
        let name = self.quoted().unwrap_or_else(|| self.word());
        if is_enclosed {
            self.eat(")")?;
        }
        Some(env.graph().value(env.graph().element_named(name)?))
    }

    fn container(&mut self, env: &Env, ty: &Type) -> Option<Value> {
        self.ty(env.graph().model(), true).filter(|written| written == ty)?;
        let kind = ContainerKind::of(ty)?;
        let item = ty.item()?;
        let brackets = if kind.is_list() { &[("[", "]"), ("]", "[")][..] } else { &[("{", "}")] };
        let (_, close) = brackets.iter().find(|(open, _)| self.eat(open).is_some())?;
        let mut items = Vec::new();
        let mut values = Vec::new();
        while self.eat(close).is_none() {
            if !items.is_empty() {
                self.eat(",")?;
            }
            items.push(self.value(env, item)?);
            if let Type::Map(_, value) = ty {
                values.push(self.eat("->").and_then(|()| self.value(env, value))?);
            }
        }
        Some(Value::from(match ty {
            Type::Map(_, value) => Container::map(item.clone(), (**value).clone(), items.into_iter().zip(values)),
            _ => Container::with_items(kind, item.clone(), items),
        }))
    }
}

fn scalar(model: &Model, word: &str, ty: &Type) -> Option<Value> {
    let integer = |digits: &str| match digits.strip_prefix("0x") {
        Some(digits) => i64::from_str_radix(digits, 16).ok(),
        None => digits.parse().ok(),
    };
    let is_numeral = word.contains(|letter: char| letter.is_ascii_digit());
    match ty {
        Type::Boolean => word.to_ascii_lowercase().parse().ok().map(Value::Bool),
        Type::Byte => integer(word.strip_suffix(['y', 'Y'])?)?.try_into().ok().map(Value::Byte),
        Type::Short => integer(word.strip_suffix(['s', 'S'])?)?.try_into().ok().map(Value::Short),
        Type::Int => integer(word)?.try_into().ok().map(Value::Int),
        Type::Long => integer(word.strip_suffix(['l', 'L'])?).map(Value::Long),
        Type::Float if is_numeral => word.strip_suffix(['f', 'F'])?.parse().ok().map(Value::Float),
        Type::Double if is_numeral => word.strip_suffix(['d', 'D']).unwrap_or(word).parse().ok().map(Value::Double),
        Type::Enum(id) => {
            let own = word.strip_prefix(&model[*id].name).and_then(|rest| rest.strip_prefix("::")).unwrap_or(word);
            model[*id].items.iter().find(|(name, _)| name == own).map(|(_, number)| Value::Enum(*id, *number))
        }
        _ => None,
    }
}
