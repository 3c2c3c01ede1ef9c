//! Java expressions in our language, with Java's types and conversions.

use std::collections::HashMap;

use graphwright_core::error::{Error, Result};
use graphwright_formats::printer::Expression;

use super::java::Java;
use super::value::{Literal, Type};
use super::{Context, library};

/// What each Java variable stands for.
pub type Variables = HashMap<String, Code>;

/// An expression of our language.
#[derive(Clone)]
pub struct Code {
    pub text: Expression,
    pub ty: Type,
}

impl Code {
    /// A name, a call or something in brackets.
    pub fn atom(text: impl Into<String>, ty: Type) -> Self {
        Self { text: Expression::atom(text), ty }
    }

    pub fn literal(literal: &Literal) -> Self {
        Self::atom(literal.in_rules(), literal.ty)
    }

    /// As Java's cast would convert it.
    pub fn cast(self, ty: Type) -> Result<Self> {
        if self.ty.name() == ty.name() {
            Ok(Self { ty, ..self })
        } else if self.ty.is_number() && ty.is_number() {
            Ok(Self { text: self.text.cast(ty.name()), ty })
        } else {
            Err(Error::new(format!("`{}` is of type `{}`, but `{}` is needed", self.text, self.ty.name(), ty.name())))
        }
    }

    /// As Java would print it, where that differs from what `+` makes of it.
    pub fn printed(self, context: &Context) -> Self {
        let text = match self.ty {
            Type::Boolean => {
                Expression::conditional(self.text, Expression::string("true"), Expression::string("false"))
            }
            Type::Float | Type::Double => {
                let plain = Expression::string("").binary("+", self.text.bracketed());
                Expression::call(library::need("javaReal", context), [plain])
            }
            _ => return self,
        };
        Self { text, ty: Type::String }
    }

    pub fn binary(self, operator: &str, right: Self, context: &Context) -> Result<Self> {
        let is_joining = operator == "+" && (self.ty == Type::String || right.ty == Type::String);
        let (left, right) = if is_joining { (self.printed(context), right.printed(context)) } else { (self, right) };
        let widest = left.ty.max(right.ty).max(Type::Int);
        let are_booleans = left.ty == Type::Boolean && right.ty == Type::Boolean;
        let ty = match operator {
            "+" if is_joining => Type::String,
            "+" | "-" | "*" | "/" | "%" if widest.is_number() => widest,
            "<" | "<=" | ">" | ">=" if widest.is_number() => Type::Boolean,
            "==" | "!=" if widest.is_number() || left.ty.name() == right.ty.name() => Type::Boolean,
            "&&" | "||" | "&" | "|" | "^" if are_booleans => Type::Boolean,
            "&" | "|" | "^" if widest <= Type::Long => widest,
            "<<" | ">>" | ">>>" if widest <= Type::Long => left.ty.max(Type::Int),
            _ => {
                return Err(Error::new(format!(
                    "`{operator}` is not supported on `{}` and `{}`",
                    left.ty.name(),
                    right.ty.name()
                )));
            }
        };
        Ok(Self { text: left.text.binary(operator, right.text), ty })
    }
}

pub fn translate(java: &Java, variables: &Variables, context: &Context) -> Result<Code> {
    let inner = |java| translate(java, variables, context);
    match java {
        Java::Literal(literal) => Ok(Code::literal(literal)),
        Java::Null => Ok(Code::atom("null", Type::String)),
        Java::Variable(name) => {
            variables.get(name).cloned().ok_or_else(|| Error::new(format!("`{name}` has no value here")))
        }
        Java::Unary(operator, operand) => {
            let operand = inner(operand)?;
            let ty = match operator.as_str() {
                "!" if operand.ty == Type::Boolean => Type::Boolean,
                "-" | "+" if operand.ty.is_number() => operand.ty.max(Type::Int),
                "~" if operand.ty <= Type::Long => operand.ty.max(Type::Int),
                _ => return Err(Error::new(format!("`{operator}` is not supported on `{}`", operand.ty.name()))),
            };
            Ok(Code { text: operand.text.prefixed(operator), ty })
        }
        Java::Binary(operator, operands) => inner(&operands[0])?.binary(operator, inner(&operands[1])?, context),
        Java::Conditional(operands) => {
            let (then, otherwise) = (inner(&operands[1])?, inner(&operands[2])?);
            let ty = then.ty.max(otherwise.ty);
            let parts = [inner(&operands[0])?.cast(Type::Boolean)?, then.cast(ty)?, otherwise.cast(ty)?];
            let [condition, then, otherwise] = parts.map(|part| part.text);
            Ok(Code { text: Expression::conditional(condition, then, otherwise), ty })
        }
        Java::Cast(ty, operand) => inner(operand)?.cast(*ty),
        Java::Static(name, operands) | Java::Method(name, operands) => {
            if let (Java::Method(..), Some(Java::Variable(class))) = (java, operands.first())
                && !variables.contains_key(class)
            {
                return Err(Error::new(format!("`{class}.{name}` is not supported")));
            }
            library::call(name, operands.iter().map(inner).collect::<Result<_, _>>()?, context)
        }
    }
}
