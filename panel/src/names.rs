//! Names as people type them: other spellings of a model number, and suggestions for a mistake.

const MOST_SUGGESTIONS: usize = 3;
const LEAST_SIMILARITY: f64 = 0.5;
/// Comparing takes quadratic time, and no name is this long.
const MOST_CHARACTERS: usize = 100;

/// Words that sellers and labels put before a model number.
const LEADING_WORDS: &str = "AU AUO OPTRONICS BOE CHI MEI CHIMEI CMN CMO INNOLUX CHUNGHWA CPT \
    DELL DP/N DS/N PPID HANNSTAR IVO LG LGD LG.PHILIPS PHILIPS DISPLAY SAMSUNG SHARP TOSHIBA MODEL NO";
/// Words with which listings describe a panel, on either side of its number.
const DESCRIPTIONS: &str = "CCFL FHD FOR GLOSSY HD HD+ INCH IPS LAPTOP LCD LED MATTE NEW PANEL \
    REPLACEMENT SCREEN WUXGA WXGA WXGA+";
/// Where the panels of Dell's laptops are made. No maker's model numbers start so.
const DELL_COUNTRIES: [&str; 10] = ["CN", "MX", "KR", "TW", "JP", "MY", "PH", "SG", "TH", "VN"];
/// What follows these is a revision of the board or the firmware, which no EDID's name has.
const REVISION_MARKS: [&str; 5] = ["REV", "H/W", "F/W", "HW:", "FW:"];

/// What all the spellings of one model number share.
///
/// Letter case, spaces, brackets, dots and dashes do not count. Nor do the maker's name, the `V`
/// of a version, a revision, a listing's words such as `15.6" LED`, or Samsung's `LTN`, which its EDIDs often leave out.
/// Of the text under a Dell barcode, only the part number counts.
///
/// ```
/// use panelsmith_panel::model_key;
///
/// assert_eq!(model_key("LG lp156wh4 (TL)(P2)"), model_key("LP156WH4-TLP2"));
/// assert_eq!(model_key("B140RW01 V.2 H/W:0A"), model_key("B140RW01-V2"));
/// assert_ne!(model_key("B140XTT01.0"), model_key("B140XTT01.2"));
/// ```
pub fn model_key(name: &str) -> String {
    let upper = name.to_uppercase();
    let is_in = |list: &str, word: &str| {
        let word = word.trim_end_matches([':', '.', ',']);
        list.split(' ').any(|known| known == word)
    };
    let describes =
        |word: &str| is_in(DESCRIPTIONS, word) || word.len() < 8 && word.ends_with(['"', '”']);
    let is_leading = |word: &&str| is_in(LEADING_WORDS, word) || describes(word);
    let is_trailing = |word: &&str| {
        let word = word.trim_start_matches('(');
        describes(word) || REVISION_MARKS.iter().any(|mark| word.starts_with(mark))
    };
    // A slash stays, so that a path is never taken for a name.
    let mut key: String = upper
        .split_whitespace()
        .skip_while(is_leading)
        .take_while(|word| !is_trailing(word))
        .flat_map(str::chars)
        .filter(|&c| c.is_alphanumeric() || c == '/')
        .collect();
    if let Some(part) = dell_part(&key) {
        return part.into();
    }
    if let [.., b'0'..=b'9', b'V', _] = key.as_bytes() {
        key.remove(key.len() - 2);
    }
    match key.strip_prefix("LTN") {
        Some(rest) if !rest.is_empty() => rest.into(),
        _ => key,
    }
}

/// The part number in the text of a Dell barcode, such as `CN-043N80-72963-2AB-1234-A00`: it
/// follows the country of manufacture.
fn dell_part(key: &str) -> Option<&str> {
    let rest = DELL_COUNTRIES
        .iter()
        .find_map(|country| key.strip_prefix(country))?;
    rest.get(..6)
        .filter(|part| part.starts_with('0') && !key.contains('/'))
}

/// Up to three of `names` that resemble `typed`, nearest first; none if nothing is close.
///
/// Letter case and punctuation do not count.
pub fn nearest_names<S: AsRef<str>>(
    typed: &str,
    names: impl IntoIterator<Item = S>,
) -> Vec<String> {
    let typed = fold(typed);
    let mut scored: Vec<(f64, String)> = names
        .into_iter()
        .map(|name| {
            (
                similarity(&typed, &fold(name.as_ref())),
                name.as_ref().to_owned(),
            )
        })
        .filter(|(score, _)| *score >= LEAST_SIMILARITY)
        .collect();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    scored.truncate(MOST_SUGGESTIONS);
    scored.into_iter().map(|(_, name)| name).collect()
}

fn similarity(typed: &str, name: &str) -> f64 {
    let score = strsim::normalized_damerau_levenshtein(typed, name);
    if typed.len() >= 3 && name.contains(typed) {
        (1.0 + score) / 2.0
    } else {
        score
    }
}

fn fold(name: &str) -> String {
    name.chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .take(MOST_CHARACTERS)
        .collect()
}
