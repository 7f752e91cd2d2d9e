//! The frame of every page, and links within one.

use crate::export::escape::html;

/// A whole page. Its policy keeps it from loading anything.
pub fn page(title: &str, body: &str, script: &str) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" \
         content=\"default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n\
         <title>{}</title>\n<style>\n{}</style>\n</head>\n<body>\n{body}<script>\n{script}</script>\n</body>\n</html>\n",
        html(title),
        include_str!("page.css"),
    )
}

/// The `id` of the `kind` of thing that is called `name`; it needs no escaping in a link.
pub fn anchor(kind: &str, name: &str) -> String {
    let spell =
        |c: char| if c.is_ascii_alphanumeric() || c == '-' { c.into() } else { format!("_{:x}_", c as u32) };
    format!("{kind}-{}", name.chars().map(spell).collect::<String>())
}
