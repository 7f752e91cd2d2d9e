//! The page of a calculus: its tables, which can be searched, and its properties.

use super::mathml::mathml;
use super::page::{anchor, page};
use crate::check::Properties;
use crate::export::escape::html;
use crate::export::format::Options;
use crate::export::style::Formula;
use crate::export::tables::{Change, Figure, Phrase, Reach, Sheet, ShownRule, SortRow, plain};
use std::fmt::Write;

/// `sheet` as one page.
pub fn tables(sheet: &Sheet, options: &Options) -> String {
    let writer = Writer { sheet, reach: Reach::new(sheet.style.calculus), options };
    let (mut contents, mut main) = (String::new(), String::new());
    for (section, figures) in sheet.sections() {
        contents += "<div>";
        main += "<div class=\"group\">";
        if let Some(title) = section.map(html) {
            contents += &format!("<b>{title}</b>");
            main += &format!("<h2>{title}</h2>");
        }
        main += "\n";
        for figure in figures {
            let _ = writeln!(
                contents,
                "<a href=\"#{}\">{}</a>",
                anchor("table", &figure.name),
                html(figure.title())
            );
            writer.figure(figure, &mut main);
        }
        contents += "</div>\n";
        main += "</div>\n";
    }
    if sheet.figures.is_empty() {
        main += "<p>There is nothing to show.</p>\n";
    }
    if writer.properties(&mut main) {
        contents += "<div><a href=\"#properties\"><b>Properties</b></a></div>\n";
    }
    let body = format!(
        "<div class=\"columns\">\n<nav>\n<input id=\"search\" type=\"search\" placeholder=\"Search rules  ( / )\" \
         aria-label=\"Search rules\">\n<output id=\"found\"></output>\n{contents}</nav>\n<main>\n<h1>{}</h1>\n{main}</main>\n</div>\n",
        html(&sheet.title)
    );
    page(&sheet.title, &body, include_str!("search.js"))
}

struct Writer<'a> {
    sheet: &'a Sheet<'a>,
    reach: Reach,
    options: &'a Options,
}

fn change_class(change: Option<Change>) -> &'static str {
    change.map_or("", |change| if change.is_old() { " old" } else { " new" })
}

fn change_tag(change: Option<Change>) -> String {
    change.map_or(String::new(), |change| format!(" <span class=\"tag\">{}</span>", change.label()))
}

impl Writer<'_> {
    fn math(&self, formula: &Formula) -> String {
        mathml(formula, !self.options.hides_annotations)
    }

    fn each(&self, phrases: &[Phrase], separator: &str) -> String {
        let each = phrases.iter().map(|phrase| format!("<span>{}</span>", self.math(&phrase.formula)));
        each.collect::<Vec<_>>().join(separator)
    }

    fn premises(&self, rule: &ShownRule) -> String {
        let each = rule.premises.iter().zip(&rule.starts_row).map(|(premise, &starts_row)| {
            let row = if starts_row { "</span><span class=\"premises\">" } else { "" };
            format!("{row}<span>{}</span>", self.math(&premise.formula))
        });
        each.collect()
    }

    fn figure(&self, figure: &Figure, out: &mut String) {
        let (id, words) =
            (anchor("table", &figure.name), html(&format!("{} {}", figure.name, figure.caption)));
        let _ = write!(
            out,
            "<section id=\"{id}\" data-words=\"{words}\">\n<header><h3>{}</h3>",
            html(figure.title())
        );
        if let Some(form) = figure.forms.first() {
            let _ = write!(
                out,
                "<span class=\"form\" title=\"{}\">{}</span>",
                html(&form.text),
                self.math(&form.formula)
            );
        }
        out.push_str("</header>\n");
        if let Some(remark) = &figure.remark {
            let _ = writeln!(out, "<p class=\"note\">{}</p>", html(remark));
        }
        for (lead, phrases) in figure.notes() {
            let _ = writeln!(out, "<p class=\"note\">{lead} {}</p>", self.each(phrases, ";&ensp; "));
        }
        if !figure.sorts.is_empty() {
            out.push_str("<div class=\"grammar\">\n");
            for row in &figure.sorts {
                self.sort(row, out);
            }
            out.push_str("</div>\n");
        }
        if !figure.rules.is_empty() {
            out.push_str("<div class=\"rules\">\n");
            for rule in &figure.rules {
                self.rule(rule, out);
            }
            out.push_str("</div>\n");
        }
        out.push_str("</section>\n");
    }

    fn sort(&self, row: &SortRow, out: &mut String) {
        let (sign, alternatives) = match row.kind {
            "name" => ("∈", "Name".to_owned()),
            "string" => ("∈", "String".to_owned()),
            "integer" => ("∈", "ℤ".to_owned()),
            _ => {
                let each = row.alternatives.iter().enumerate().map(|(index, phrase)| {
                    let bar = if index > 0 || row.extends { "<span class=\"or\">|</span>" } else { "" };
                    format!("<span class=\"alternative\">{bar}{}</span> ", self.math(&phrase.formula))
                });
                ("::=", each.collect())
            }
        };
        let _ = writeln!(
            out,
            "<div class=\"sort{}\" data-words=\"{}\"><span>{}{}</span><span>{}</span><span>{sign}</span><span>{}{alternatives}</span></div>",
            change_class(row.change),
            html(&plain::sort(row)),
            html(&row.title),
            change_tag(row.change),
            self.each(&row.stems, ", "),
            if row.extends { "⋯ " } else { "" },
        );
    }

    fn rule(&self, rule: &ShownRule, out: &mut String) {
        let (text, conclusion) = (html(&plain::rule(rule)), self.math(&rule.conclusion.formula));
        let id = anchor(if rule.change == Some(Change::Base) { "base" } else { "rule" }, &rule.name);
        let kind = if rule.is_clause { " clause" } else { "" };
        let shown = match (rule.is_clause, rule.premises.is_empty()) {
            (true, true) => conclusion,
            (true, false) => {
                format!("{conclusion} <span class=\"where\">if {}</span>", self.each(&rule.premises, ", "))
            }
            (false, _) => format!(
                "<span class=\"premises\">{}</span><span class=\"conclusion\">{conclusion}</span>",
                self.premises(rule)
            ),
        };
        let _ = write!(
            out,
            "<details class=\"rule{kind}{}\" id=\"{id}\"><summary><span class=\"name\">{}{}</span>\
             <span class=\"shown\">{shown}</span></summary>\n<pre>{text}</pre>\n<p class=\"note\"><a href=\"#{id}\">{}</a>",
            change_class(rule.change),
            html(&rule.name),
            change_tag(rule.change),
            html(&rule.place.to_string()),
        );
        if !rule.change.is_some_and(Change::is_old)
            && !self.sheet.style.calculus.part::<Properties>().own.is_empty()
        {
            let link = |name| format!("<a href=\"#{}\">{}</a>", anchor("property", name), html(name));
            let links: Vec<String> =
                self.reach.properties(self.sheet.style.calculus, rule).map(link).collect();
            let _ = match &links[..] {
                [] => write!(out, "<br>No property reaches this rule."),
                links => write!(out, "<br>Properties that reach it: {}", links.join(", ")),
            };
        }
        out.push_str("</p></details>\n");
    }

    /// Whether there are any.
    fn properties(&self, out: &mut String) -> bool {
        let properties = &self.sheet.style.calculus.part::<Properties>().own;
        if properties.is_empty() {
            return false;
        }
        out.push_str("<div class=\"group\" id=\"properties\"><h2>Properties</h2>\n<section data-words=\"properties\">\n");
        for property in properties {
            let _ = writeln!(
                out,
                "<details class=\"property\" id=\"{}\"><summary><code>{}</code> {}</summary>\n<pre>{}</pre>\n<p class=\"note\">{}</p></details>",
                anchor("property", &property.name),
                html(&property.name),
                html(&property.title),
                html(plain::block_at(&property.place)),
                html(&property.place.to_string()),
            );
        }
        out.push_str("</section>\n</div>\n");
        true
    }
}
