//! Putting a user's text, or a count, into markup or on a terminal.

use std::collections::HashMap;

pub fn plural(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// For element content and quoted attributes. Characters that XML forbids become U+FFFD.
pub fn escape_xml(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '<' | '>' | '"' | '\'' | '\n' | '\t' => format!("&#{};", u32::from(c)),
        '\0'..' ' | '\u{fffe}' | '\u{ffff}' => "\u{fffd}".into(),
        _ => c.into(),
    };
    text.chars().map(escape).collect()
}

/// Whether a character moves the cursor, reorders text, or shows as nothing or as a space.
fn is_unseen(c: char) -> bool {
    match c {
        '\n' | ' ' => false,
        '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{115f}' | '\u{1160}' | '\u{17b4}' | '\u{17b5}' => {
            true
        }
        '\u{180b}'..='\u{180f}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' => true,
        '\u{2060}'..='\u{206f}' | '\u{2800}' | '\u{3164}' | '\u{fe00}'..='\u{fe0f}' => true,
        '\u{feff}' | '\u{ffa0}' | '\u{fff0}'..='\u{fffb}' | '\u{e0000}'..='\u{e0fff}' => true,
        _ => c.is_control() || c.is_whitespace(),
    }
}

/// `text`, with JSON's `\u001b` for each character that `is_hidden`.
fn escaped(text: &str, is_hidden: impl Fn(char) -> bool) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_hidden(c) {
            shown.extend(
                c.encode_utf16(&mut [0; 2])
                    .iter()
                    .map(|unit| format!("\\u{unit:04x}")),
            );
        } else {
            shown.push(c);
        }
    }
    shown
}

/// For a terminal. JSON keeps its meaning.
pub fn visible(text: &str) -> String {
    escaped(text, is_unseen)
}

/// Different names for a terminal, where they must look different and must not pass for anything else.
pub fn distinguished<'a>(names: impl Iterator<Item = &'a String> + Clone) -> Vec<String> {
    let look = |name: &str| unicode_security::skeleton(name).collect::<String>();
    let mut looks: HashMap<String, usize> = HashMap::new();
    names
        .clone()
        .for_each(|name| *looks.entry(look(name)).or_default() += 1);
    let shown = |name: &String| {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || "[,]".contains(c));
        let is_plain = !stem.is_empty()
            && !name.ends_with(',')
            && !stem.contains(|c: char| {
                c.is_ascii() && !c.is_ascii_alphanumeric() && !"_.".contains(c)
            });
        let text = if is_plain {
            name.clone()
        } else {
            format!("{name:?}")
        };
        escaped(&text, |c| !c.is_ascii() && looks[&look(name)] > 1)
    };
    names.map(shown).collect()
}
