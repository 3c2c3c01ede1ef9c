//! The values that the user gives for the parameters of rules and sequences.

use graphwright_core::error::{Error, Result};
use graphwright_core::schema::{Schema, Type, Variable};
use graphwright_core::value::Value;
use graphwright_formats::literal;

/// Names, each that of a parameter or `rule.parameter`, and the texts of their values.
#[derive(Default)]
pub struct Inputs(Vec<(String, String)>);

impl Inputs {
    pub fn new(written: &[String], schema: &Schema) -> Result<Self> {
        let rules = schema.actions.rules.iter().map(|rule| (&rule.name, &rule.parameters));
        let owners = rules.chain(schema.actions.sequences.iter().map(|it| (&it.name, &it.parameters)));
        let names = owners.flat_map(|(owner, parameters)| parameters.iter().map(move |it| (owner, &it.name)));
        let names: Vec<_> = names.flat_map(|(owner, name)| [format!("{owner}.{name}"), name.clone()]).collect();
        let input = |text: &String| {
            let (name, value) =
                text.split_once('=').ok_or_else(|| Error::new(format!("`{text}` is not NAME=VALUE")))?;
            if !names.iter().any(|known| known == name) {
                let meant = graphwright_core::suggest::nearest(name, names.iter().map(String::as_str));
                let hint = meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
                return Err(Error::new(format!("no rule or sequence has a parameter `{name}`{hint}")));
            }
            Ok((name.to_owned(), value.to_owned()))
        };
        written.iter().map(input).collect::<Result<_>>().map(Self)
    }

    pub fn value(&self, owner: &str, parameter: &Variable, schema: &Schema) -> Result<Option<Value>> {
        let named = |name: &str| self.0.iter().rfind(|input| input.0 == name);
        let Some((name, text)) = named(&format!("{owner}.{}", parameter.name)).or_else(|| named(&parameter.name))
        else {
            return Ok(None);
        };
        if parameter.ty == Type::String {
            return Ok(Some(Value::Text(text.as_str().into())));
        }
        literal::scalar(&schema.model, text, &parameter.ty).map(Some).map_err(|_| {
            Error::new(format!("`{owner}` needs `{name}` as `{}`, but it is `{text}`", schema.type_name(&parameter.ty)))
        })
    }

    /// The arguments for `owner`, or else what is missing.
    pub fn arguments(
        &self,
        owner: &str,
        parameters: &[Variable],
        schema: &Schema,
    ) -> Result<Result<Vec<Value>, String>> {
        let values = parameters.iter().map(|parameter| self.value(owner, parameter, schema));
        let values = values.collect::<Result<Vec<_>>>()?;
        let missing = parameters.iter().zip(&values).filter(|(_, value)| value.is_none());
        let missing: Vec<_> = missing.map(|(parameter, _)| format!("--input {}=…", parameter.name)).collect();
        Ok(values.into_iter().collect::<Option<_>>().ok_or_else(|| format!("`{owner}` needs {}", missing.join(" "))))
    }
}
