//! The part of Java's library that expressions may use.

use graphwright_core::error::{Error, Result};
use graphwright_formats::printer::Expression;

use super::Context;
use super::expression::Code;
use super::value::Type::{self, Boolean, Char, Double, Float, Int, Long};

const TEXT: Type = Type::String;

/// A name, the types of the receiver and the arguments, the result, and our expression with `$n` for each operand.
const MEMBERS: &[(&str, &[Type], Type, &str)] = &[
    ("length", &[TEXT], Int, "$0.length()"),
    ("isEmpty", &[TEXT], Boolean, "($0.length() == 0)"),
    ("concat", &[TEXT, TEXT], TEXT, "($0 + $1)"),
    ("contains", &[TEXT, TEXT], Boolean, "($0.indexOf($1) >= 0)"),
    ("startsWith", &[TEXT, TEXT], Boolean, "$0.startsWith($1)"),
    ("endsWith", &[TEXT, TEXT], Boolean, "$0.endsWith($1)"),
    ("equalsIgnoreCase", &[TEXT, TEXT], Boolean, "($0.toLower() == $1.toLower())"),
    ("indexOf", &[TEXT, TEXT], Int, "$0.indexOf($1)"),
    ("indexOf", &[TEXT, TEXT, Int], Int, "$0.indexOf($1, $2)"),
    ("lastIndexOf", &[TEXT, TEXT], Int, "$0.lastIndexOf($1)"),
    ("charAt", &[TEXT, Int], Char, "$0.substring($1, 1)"),
    ("substring", &[TEXT, Int], TEXT, "$0.substring($1)"),
    ("substring", &[TEXT, Int, Int], TEXT, "javaSubstring($0, $1, $2)"),
    ("replace", &[TEXT, TEXT, TEXT], TEXT, "$0.asArray($1).asString($2)"),
    ("toLowerCase", &[TEXT], TEXT, "$0.toLower()"),
    ("toUpperCase", &[TEXT], TEXT, "$0.toUpper()"),
    ("Integer.parseInt", &[TEXT], Int, "javaParseInt($0, 10)"),
    ("Integer.parseInt", &[TEXT, Int], Int, "javaParseInt($0, $1)"),
    ("Integer.toBinaryString", &[Int], TEXT, "javaBinary($0)"),
    ("Integer.MAX_VALUE", &[], Int, "Math::intMax()"),
    ("Integer.MIN_VALUE", &[], Int, "Math::intMin()"),
    ("Long.parseLong", &[TEXT], Long, "scan<long>($0 + \"L\")"),
    ("Float.parseFloat", &[TEXT], Float, "((float)javaParseReal($0))"),
    ("Double.parseDouble", &[TEXT], Double, "javaParseReal($0)"),
    ("Boolean.parseBoolean", &[TEXT], Boolean, "($0.toLower() == \"true\")"),
    ("Math.PI", &[], Double, "Math::pi()"),
    ("Math.E", &[], Double, "Math::e()"),
    ("Math.random", &[], Double, "random()"),
    ("Math.round", &[Float], Int, "((int)Math::floor($0 + 0.5))"),
    ("Math.round", &[Double], Long, "((long)Math::floor($0 + 0.5))"),
    ("Math.floor", &[Double], Double, "Math::floor($0)"),
    ("Math.ceil", &[Double], Double, "Math::ceil($0)"),
    ("Math.signum", &[Double], Double, "Math::sgn($0)"),
    ("Math.sqrt", &[Double], Double, "Math::sqrt($0)"),
    ("Math.pow", &[Double, Double], Double, "Math::pow($0, $1)"),
    ("Math.exp", &[Double], Double, "Math::pow($0)"),
    ("Math.log", &[Double], Double, "Math::log($0)"),
    ("Math.sin", &[Double], Double, "Math::sin($0)"),
    ("Math.cos", &[Double], Double, "Math::cos($0)"),
    ("Math.tan", &[Double], Double, "Math::tan($0)"),
];

/// What our language has no built-in for. A function is written to the rule file if a rule calls it.
const FUNCTIONS: &str = r#"function javaSubstring(var text: string, var from: int, var to: int): string {
    return(text.substring(from, to - from));
}

function javaParseInt(var text: string, var radix: int): int {
    def var first: int = text.startsWith("-") || text.startsWith("+") ? 1 : 0;
    def var at: int = first;
    def var value: int = 0;
    while(at < text.length() || at == first) {
        def var digit: int = "0123456789abcdefghijklmnopqrstuvwxyz".indexOf(text.substring(at, 1).toLower());
        if(digit < 0 || digit >= radix) {
            // Fails, as Java does.
            return(scan<int>("no number: " + text));
        }
        value = value * radix + digit;
        at = at + 1;
    }
    return(text.startsWith("-") ? -value : value);
}

function javaParseReal(var text: string): double {
    return(scan<double>(tryscan<long>(text + "L") ? text + ".0" : text));
}

function javaBinary(var number: int): string {
    return((number >>> 1 == 0 ? "" : javaBinary(number >>> 1)) + (number & 1));
}

function javaReal(var printed: string): string {
    def var digits: string = printed.endsWith("f") ? printed.substring(0, printed.length() - 1) : printed;
    return(tryscan<long>(digits + "L") ? digits + ".0" : digits);
}"#;

/// Has the function `name` written, if it is one of ours.
pub fn need<'a>(name: &'a str, context: &Context) -> &'a str {
    if let Some(text) = FUNCTIONS.split("\n\n").find(|text| text.starts_with(&format!("function {name}("))) {
        context.functions.borrow_mut().insert(name.to_owned(), text.to_owned());
    }
    name
}

pub fn call(name: &str, operands: Vec<Code>, context: &Context) -> Result<Code> {
    let (class, member) = name.split_once('.').unwrap_or(("", name));
    let as_text = |operand: &Code| Code::atom("\"\"", TEXT).binary("+", operand.clone(), context);
    match (Type::named(class), member, &operands[..]) {
        (None, "equals", [left, right]) => left.clone().binary("==", right.clone(), context),
        (_, "toString", [operand]) | (Some(TEXT), "valueOf" | "new", [operand]) => as_text(operand),
        (Some(TEXT), "new", []) => Ok(Code::atom("\"\"", TEXT)),
        (Some(ty), "valueOf" | "new", [operand]) if operand.ty == TEXT && !ty.is_text() => {
            let parser = format!("{class}.parse{}", if ty == Int { "Int" } else { class });
            listed(&parser, &operands, context)
        }
        (Some(ty), "valueOf" | "new", [operand]) => operand.clone().cast(ty),
        (None, "abs", [_]) | (None, "min" | "max", [_, _]) if class == "Math" => {
            let ty = operands.iter().map(|operand| operand.ty).fold(Int, Type::max).min(Double);
            let operands: Result<Vec<_>, _> = operands.into_iter().map(|it| it.cast(ty).map(|it| it.text)).collect();
            Ok(Code { text: Expression::call(&format!("Math::{member}"), operands?), ty })
        }
        _ => match (name.strip_suffix("Value").and_then(Type::named), &operands[..]) {
            (Some(ty), [operand]) => operand.clone().cast(ty),
            _ => listed(name, &operands, context),
        },
    }
}

fn listed(name: &str, operands: &[Code], context: &Context) -> Result<Code> {
    let fits = |(operand, &ty): (&Code, &Type)| operand.ty.name() == ty.name() || ty.is_number() && operand.ty < ty;
    let takes_these = |types: &[Type]| types.len() == operands.len() && operands.iter().zip(types).all(fits);
    let Some(&(_, types, result, template)) = MEMBERS.iter().find(|row| row.0 == name && takes_these(row.1)) else {
        let types: Vec<_> = operands.iter().map(|operand| operand.ty.name()).collect();
        return Err(Error::new(format!("Java's `{name}` is not supported on ({})", types.join(", "))));
    };
    template.split(['(', ')']).for_each(|name| _ = need(name, context));
    let mut pieces = template.split('$');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let position = usize::from(piece.as_bytes()[0] - b'0');
        text += &operands[position].clone().cast(types[position])?.text.bracketed().to_string();
        text += &piece[1..];
    }
    Ok(Code::atom(text, result))
}
