//! A graph grammar as a library. `build.rs` compiles `rules.grg` whenever that or `model.gm` changes.

/// A type for each class of the model, and in `rules` a function for each rule.
pub mod grammar {
    graphwright_runtime::include_grammar!("rules");
}

use grammar::{Graph, rules};
pub use graphwright_runtime as runtime;
use runtime::Result;

/// Builds roads until none is missing, and counts them.
pub fn complete(graph: &mut Graph) -> Result<usize> {
    let mut built = 0;
    while graph.apply(rules::bypass())?.is_some() {
        built += 1;
    }
    Ok(built)
}

#[cfg(test)]
mod tests {
    use super::grammar::{Road, Town};
    use super::*;

    #[test]
    fn three_towns_in_a_row_get_one_bypass() -> Result<()> {
        let mut graph = Graph::new();
        let [a, b, c] = [(); 3].map(|()| Town::new(&mut graph));
        Road::new(&mut graph, a, b)?;
        Road::new(&mut graph, b, c)?;
        assert_eq!(complete(&mut graph)?, 1);
        Ok(())
    }
}
