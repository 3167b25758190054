//! Phrases that messages all over the program share.

/// "1 digit", "2 digits".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
