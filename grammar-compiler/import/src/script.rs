//! What the importers share in writing a host graph as a `.grs` file.

/// A string literal of a `.grs` file that starts with [`script_header`].
pub fn script_quoted(text: &str) -> String {
    let mut literal = String::new();
    graphwright_formats::literal::write_quoted(text, &mut literal);
    literal
}

/// The first lines of a `.grs` file that builds the graph `name` for the rule file `rules`.
pub fn script_header(rules: &str, name: &str) -> String {
    let signature = graphwright_formats::grs::SIGNATURE;
    format!("# In the form {signature}\n\nnew graph \"{rules}\" {}\n", script_quoted(name))
}
