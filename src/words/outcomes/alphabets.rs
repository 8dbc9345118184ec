//! The alphabets that tokens are written in, and the orders that programs list their characters in.

/// Each with its names, and its characters in their usual order, as [`spelt_out`] reads them.
pub(crate) const NAMED: [(&[&str], &str); 11] = [
    (&["digits", "decimal", "base10"], "0-9"),
    (&["hex", "base16"], "0-9a-f"),
    (&["lower"], "a-z"),
    (&["upper"], "A-Z"),
    (&["base32"], "A-Z2-7"),
    (&["crockford"], "0-9A-HJKMNP-TV-Z"),
    (&["base36"], "0-9a-z"),
    (&["base58"], "1-9A-HJ-NP-Za-km-z"),
    (&["base62", "alphanumeric"], "0-9A-Za-z"),
    (&["base64"], "A-Za-z0-9+/"),
    (&["base64url"], "A-Za-z0-9-_"),
];

/// Digits, capitals, small letters, and all others.
pub(crate) fn class_of(character: u8) -> usize {
    match character {
        b'0'..=b'9' => 0,
        b'A'..=b'Z' => 1,
        b'a'..=b'z' => 2,
        _ => 3,
    }
}

/// The characters of `text`, each once. `a-f` stands for a run of letters or digits.
pub(crate) fn spelt_out(text: &str) -> Vec<char> {
    let written: Vec<char> = text.chars().collect();
    let mut characters = Vec::new();
    let mut rest = &written[..];
    while !rest.is_empty() {
        let is_run = |from: char, to: char| {
            from.is_ascii_alphanumeric()
                && to.is_ascii()
                && from < to
                && class_of(from as u8) == class_of(to as u8)
        };
        let (run, length) = match *rest {
            [from, '-', to, ..] if is_run(from, to) => (from..=to, 3),
            _ => (rest[0]..=rest[0], 1),
        };
        characters.extend(Vec::from_iter(run.filter(|character| !characters.contains(character))));
        rest = &rest[length..];
    }
    characters
}

/// The opposite: ascending, with runs as `a-f`.
pub(crate) fn in_runs(characters: &[u8]) -> Vec<u8> {
    let mut sorted = characters.to_vec();
    sorted.sort_by_key(|&character| (class_of(character), character));
    let goes_on = |left: &u8, right: &u8| class_of(*right) < 3 && class_of(*left) < 3 && left + 1 == *right;
    let written =
        |run: &[u8]| if let [first, _, _, .., last] = *run { vec![first, b'-', last] } else { run.into() };
    sorted.chunk_by(goes_on).flat_map(written).collect()
}

/// The named alphabets, and those of one case also in the other.
pub(crate) fn known() -> Vec<Vec<u8>> {
    let mut known: Vec<Vec<u8>> = Vec::new();
    for (_, text) in NAMED {
        let characters = String::from_iter(spelt_out(text)).into_bytes();
        let has_both =
            [1, 2].iter().all(|&class| characters.iter().any(|&character| class_of(character) == class));
        let cases = if has_both {
            vec![]
        } else {
            vec![characters.to_ascii_lowercase(), characters.to_ascii_uppercase()]
        };
        for alphabet in [characters].into_iter().chain(cases) {
            if !known.contains(&alphabet) {
                known.push(alphabet);
            }
        }
    }
    known
}

/// The usual orders of these `characters`, the likeliest first. Programs put digits, capitals and small letters in any
/// order, and some have 0 after 9.
pub(crate) fn orders(characters: &[u8]) -> Vec<Vec<u8>> {
    const CLASS_RANKS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [2, 1, 0], [2, 0, 1], [1, 0, 2], [1, 2, 0]];
    let mut ascending = characters.to_vec();
    ascending.sort_unstable();
    let is_same = |alphabet: &Vec<u8>| {
        alphabet.len() == ascending.len() && alphabet.iter().all(|character| ascending.contains(character))
    };
    let mut all: Vec<Vec<u8>> = known().into_iter().filter(is_same).collect();
    for is_zero_last in [false, true] {
        for (ranks, are_others_reversed) in
            CLASS_RANKS.into_iter().flat_map(|ranks| [(ranks, false), (ranks, true)])
        {
            let mut order = ascending.clone();
            order.sort_by_key(|&character| match class_of(character) {
                3 => (3, if are_others_reversed { !character } else { character }),
                class => (ranks[class], if is_zero_last && character == b'0' { u8::MAX } else { character }),
            });
            all.push(order);
        }
    }
    all.push(ascending);
    let mut seen = std::collections::HashSet::new();
    all.retain(|order| seen.insert(order.clone()));
    all
}
