//! Guessing which name a mistyped one was meant to be.

/// The candidate nearest to `written`, if one is near enough to be a slip of the fingers. The first wins a tie.
///
/// Case does not count, and neither does a candidate's package if `written` names none.
pub fn nearest<'a>(written: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let letters = |name: &str| name.chars().flat_map(char::to_lowercase).collect::<Vec<_>>();
    let typed = letters(written);
    let allowed = (typed.len() + 1) / 3;
    let near = candidates.into_iter().filter(|&candidate| candidate != written).filter_map(|candidate| {
        let own = candidate.rsplit("::").next().filter(|_| !written.contains("::"));
        let meant = letters(own.unwrap_or(candidate));
        let slips = (meant.len().abs_diff(typed.len()) <= allowed).then(|| distance(&typed, &meant))?;
        (slips <= allowed).then_some((slips, candidate))
    });
    near.min_by_key(|&(slips, _)| slips).map(|(_, candidate)| candidate)
}

/// The fewest insertions, deletions, replacements and swaps of neighbours that turn `a` into `b`.
fn distance(a: &[char], b: &[char]) -> usize {
    let mut before_last: Vec<usize> = Vec::new();
    let mut last: Vec<usize> = (0..=b.len()).collect();
    for i in 0..a.len() {
        let mut row = vec![i + 1];
        for j in 0..b.len() {
            let mut best = (last[j] + usize::from(a[i] != b[j])).min(last[j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j] {
                best = best.min(before_last[j - 1] + 1);
            }
            row.push(best);
        }
        before_last = std::mem::replace(&mut last, row);
    }
    last[b.len()]
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn slips_are_recognised_and_other_words_are_not() {
        let names = ["Process", "Net::Resource", "next"];
        assert_eq!(nearest("Porcess", names), Some("Process"));
        assert_eq!(nearest("resource", names), Some("Net::Resource"));
        assert_eq!(nearest("nxt", names), Some("next"));
        assert_eq!(nearest("token", names), None);
    }
}
