//! Reading a signature.

use std::path::Path;

use graphwright_core::error::Result;

use super::{each_element, error, number, type_of};
use crate::bigraph::{Control, Signature, Status};

pub fn read_signature(path: &Path) -> Result<Signature> {
    let (mut controls, mut sorts, mut kind) = (Vec::new(), Vec::new(), None);
    each_element(path, |tag| {
        match tag.local_name() {
            name @ ("BDynamicSignature" | "BBasicSignature" | "BKindSignature") => kind = Some(name.to_owned()),
            "bControls" => {
                let name = tag.get("name").or(type_of(tag)).map_or_else(|| tag.need("name"), Ok)?;
                let status = match tag.get("status").unwrap_or("ACTIVE") {
                    "ACTIVE" => Status::Active,
                    "PASSIVE" => Status::Passive,
                    "ATOMIC" => Status::Atomic,
                    other => {
                        let cause = format!("the status of `{name}` is `{other:.40}`, not ACTIVE, PASSIVE or ATOMIC");
                        return Err(error(path, tag.line(), cause));
                    }
                };
                controls.push((tag.line(), Control::new(name, number(path, tag, "arity")?).with_status(status)));
            }
            "bKindPlaceSorts" => {
                let control = type_of(tag).and_then(|name| name.strip_suffix("Sort")).unwrap_or_default();
                sorts.push((control.to_owned(), tag.get("bCanContain").unwrap_or_default().to_owned()));
            }
            _ => {}
        }
        Ok(())
    })?;
    if kind.is_none() && controls.is_empty() {
        return Err(error(path, 1, "this is not a signature: it has no `bControls`"));
    }
    // The other signatures list sorts too, but only because their metamodel asks for some.
    if kind.as_deref() != Some("BKindSignature") {
        sorts.clear();
    }
    let mut signature = Signature::new();
    for (line, mut control) in controls {
        if let Some((_, references)) = sorts.iter().find(|sort| sort.0 == control.name()) {
            let child = |reference: &str| {
                let sort = reference.rsplit('.').next().and_then(|position| sorts.get(position.parse::<usize>().ok()?));
                sort.map(|sort| sort.0.as_str())
                    .ok_or_else(|| error(path, line, format!("no sort is at `{reference}`")))
            };
            control = control.containing(&references.split_whitespace().map(child).collect::<Result<Vec<_>>>()?);
        }
        signature.add(control).map_err(|cause| error(path, line, cause))?;
    }
    Ok(signature)
}
