//! A term or premise as macros applied to each other, with the parentheses that it needs.

use super::defaults;
use super::macros::{Macro, Position, Style, Word};
use crate::calculus::{ATOM, Dots, Expr, Kind, Role};
use crate::export::escape;
use crate::export::math::{self, Class, Font, Node};
use crate::notation::{AND, NOT, OR, POSTFIX, SEQUENCE, is_word_char, level_of, quoted};
use crate::term::{FormId, SortId, Symbol, with_stack};
use std::rc::Rc;

/// The precedence that `#(M)` asks for.
const OPERAND: u8 = 100;

/// Mathematics that can be written as LaTeX or as MathML.
#[derive(Clone)]
pub enum Formula {
    /// A notation, with one formula for each field.
    Apply(Rc<Macro>, Vec<Formula>),
    /// A word or the stem of a metavariable, and LaTeX for its primes and subscript.
    Meta(Rc<Word>, String),
    /// LaTeX with no fields.
    Tex(String),
    /// One after another.
    Row(Vec<Formula>),
    /// An argument that continues a chain, such as one `let` after another, and so is not indented.
    Continued(Box<Formula>),
    /// In parentheses.
    Grouped(Box<Formula>),
    /// A redex, or a part that differs.
    Marked(Box<Formula>),
}

impl Style<'_> {
    /// `expr` as a formula.
    pub fn formula(&self, expr: &Expr) -> Formula {
        self.marking(expr, &[])
    }

    /// `expr` as a formula in which these of its parts are marked.
    pub fn marking(&self, expr: &Expr, marked: &[&Expr]) -> Formula {
        Builder { style: self, marked }.expr(expr, 0)
    }

    /// The keyword or symbol that is written `word`, which may be empty.
    pub fn symbol(&self, word: &str) -> Formula {
        match self.words.get(word) {
            Some(known) => Formula::Meta(known.clone(), String::new()),
            None if word.is_empty() => Formula::Row(Vec::new()),
            None => Formula::Tex(self.word_tex(&Symbol::new(word))),
        }
    }

    /// `text` as a metavariable if it is one, and otherwise as text.
    pub fn label(&self, text: &str) -> Formula {
        match self.calculus.syntax.metavariable(text).filter(|_| text.chars().all(is_word_char)) {
            Some(_) => self.metavariable(&Symbol::new(text)),
            None => Formula::Tex(format!(r"\grefftext{{{}}}", escape::latex(text))),
        }
    }

    /// The metavariable that is written `word`.
    pub fn metavariable(&self, word: &Symbol) -> Formula {
        let Some((stem, suffix)) = self.calculus.syntax.split_metavariable(word.as_str()) else {
            return Formula::Tex(defaults::name(word.as_str()));
        };
        let mut scripts = "'".repeat(suffix.matches('\'').count());
        let suffix = suffix.replace('\'', "");
        let parts: Vec<String> = (suffix.split('_').filter(|part| !part.is_empty()))
            .map(|part| {
                if part.chars().all(|c| c.is_ascii_digit() || self.calculus.syntax.indices.contains(&c)) {
                    part.into()
                } else {
                    defaults::stem(part)
                }
            })
            .collect();
        if !parts.is_empty() {
            scripts.push_str(&format!("_{{{}}}", parts.join(",")));
        }
        Formula::Meta(self.words[stem].clone(), scripts)
    }
}

fn tex(text: &str) -> Formula {
    Formula::Tex(text.to_owned())
}

struct Builder<'a> {
    style: &'a Style<'a>,
    marked: &'a [&'a Expr],
}

impl Builder<'_> {
    /// `expr` without the productions that only include it in another sort.
    fn shown<'e>(&self, mut expr: &'e Expr) -> &'e Expr {
        while let Kind::Form(form) = expr.kind
            && self.style.notations[form.0 as usize].expansion.is_none()
            && !expr.kids.is_empty()
        {
            expr = &expr.kids[0];
        }
        expr
    }

    fn is_literal(&self, sort: SortId, entries: &[Expr]) -> bool {
        let syntax = &self.style.calculus.syntax;
        self.style.collections.get(&syntax.base(sort)).is_some_and(|collection| collection.literal.is_some())
            && entries.iter().all(|entry| {
                // A goal file lets a key stand for its declared entry.
                entry.is_entry(syntax) || matches!(entry.kind, Kind::Elided | Kind::Key(_) | Kind::Name(..))
            })
    }

    fn level(&self, expr: &Expr) -> u8 {
        let expr = self.shown(expr);
        match expr.kind {
            Kind::Form(form) => self.style.notations[form.0 as usize].level,
            Kind::Items(sort) if expr.kids.is_empty() || self.is_literal(sort, &expr.kids) => ATOM,
            _ => level_of(&self.style.calculus.syntax, expr),
        }
    }

    fn expr(&self, expr: &Expr, level: u8) -> Formula {
        self.grouped_if(self.level(expr) < level, expr)
    }

    fn grouped_if(&self, is_grouped: bool, expr: &Expr) -> Formula {
        let mut formula = with_stack(|| self.bare(expr));
        if self.marked.iter().any(|marked| std::ptr::eq(*marked, expr)) {
            formula = Formula::Marked(Box::new(formula));
        }
        if is_grouped { Formula::Grouped(Box::new(formula)) } else { formula }
    }

    fn builtin(&self, name: &str, args: Vec<Formula>) -> Formula {
        Formula::Apply(self.style.builtin(name).clone(), args)
    }

    fn bare(&self, expr: &Expr) -> Formula {
        let kids = &expr.kids[..];
        let all = |name, level| self.builtin(name, kids.iter().map(|kid| self.expr(kid, level)).collect());
        match expr.kind {
            Kind::Meta(ref word, _) => self.style.metavariable(word),
            Kind::Name(ref word, _) | Kind::Abbreviation(ref word, _) => {
                Formula::Tex(defaults::name(word.as_str()))
            }
            Kind::Int(value) if value < 0 => Formula::Tex(format!("{{{value}}}")),
            Kind::Int(value) => Formula::Tex(value.to_string()),
            Kind::Text(ref text) => {
                Formula::Tex(format!(r"\grefftext{{{}}}", escape::latex(&quoted(text.as_str()))))
            }
            Kind::Wild(_) => all("wildcard", 0),
            Kind::Hole => all("hole", 0),
            Kind::Elided => all("elided", 0),
            Kind::Form(form) => self.form(form, expr),
            Kind::Items(sort) => self.items(sort, kids),
            Kind::Key(_) => self.expr(&kids[0], 0),
            Kind::SubstituteAll | Kind::SubstituteBy(_) => {
                Formula::Row(vec![self.expr(&kids[0], POSTFIX), tex("["), self.expr(&kids[1], 0), tex("]")])
            }
            Kind::Replacement => Formula::Row(vec![self.expr(&kids[0], 0), tex("/"), self.expr(&kids[1], 0)]),
            Kind::Dots(among) => self.dots(among, expr),
            Kind::Listed => Formula::Row(
                kids.iter().flat_map(|kid| [self.between(Dots::Commas), self.expr(kid, 0)]).skip(1).collect(),
            ),
            Kind::Distinct => all("distinct", 0),
            Kind::Index(letter) => Formula::Tex(letter.to_string()),
            Kind::ForAllIndex => self.builtin(
                "holds",
                vec![self.builtin("for-all", vec![self.expr(&kids[0], 0)]), self.expr(&kids[1], 0)],
            ),
            Kind::Substitute(_) | Kind::Rename => {
                let args = kids.iter().zip([POSTFIX, 0, 0]).map(|(kid, level)| self.expr(kid, level));
                self.builtin("substitute", args.collect())
            }
            Kind::Plug => all("plug", 0),
            Kind::Equal => all("equal", 0),
            Kind::Differ => all("differ", 0),
            Kind::Member => self.member(kids),
            Kind::HasKey(holds) => all(if holds { "in-dom" } else { "not-in-dom" }, 0),
            Kind::Free(holds) => all(if holds { "in-fv" } else { "not-in-fv" }, 0),
            Kind::Fresh => all("fresh", 0),
            Kind::Fail => Formula::Row(vec![tex(r"\mathsf{fail}\ "), self.expr(&kids[0], 0)]),
            Kind::Not => self.builtin("not", vec![self.grouped_if(true, &kids[0])]),
            Kind::And => self.connective("and", expr, AND),
            // Readers do not all agree that `and` binds tighter.
            Kind::Or => self.connective("or", expr, NOT),
            Kind::ForAll { filter, paired } => self.for_all(kids, filter, paired),
            Kind::Quantified => self.quantified(kids),
            Kind::Premises => {
                let spaced = kids.iter().flat_map(|kid| [Formula::Tex(r"\quad ".into()), self.expr(kid, 0)]);
                Formula::Row(spaced.skip(1).collect())
            }
        }
    }

    /// What separates two of the things that dots may be `among`.
    fn between(&self, among: Dots) -> Formula {
        match among {
            Dots::Entries(sort) => {
                Formula::Apply(self.style.collections[&sort].separator.clone(), Vec::new())
            }
            Dots::Premises => tex(r"\quad "),
            Dots::Commas => tex(r", \allowbreak "),
        }
    }

    fn dots(&self, among: Dots, dots: &Expr) -> Formula {
        let syntax = &self.style.calculus.syntax;
        if let Some(letter) = syntax.index_of(dots).filter(|_| self.style.typesetting.has_overbars) {
            return self
                .builtin("overbar", vec![self.expr(&syntax.at_index(&dots.kids[1], letter, None), 0)]);
        }
        let [first, last] = [0, 1].map(|end| self.expr(&dots.kids[end], 0));
        Formula::Row(vec![
            first,
            self.between(among),
            self.builtin("dots", Vec::new()),
            self.between(among),
            last,
        ])
    }

    fn connective(&self, name: &str, expr: &Expr, level: u8) -> Formula {
        let operand = |kid: &Expr| {
            if kid.kind == expr.kind {
                Formula::Continued(Box::new(self.expr(kid, 0)))
            } else {
                self.expr(kid, level)
            }
        };
        self.builtin(name, expr.kids.iter().map(operand).collect())
    }

    fn form(&self, id: FormId, expr: &Expr) -> Formula {
        let (notation, kids) = (&self.style.notations[id.0 as usize], &expr.kids);
        let Some(expansion) = &notation.expansion else { return self.expr(&kids[0], 0) };
        let argument = |(index, kid): (usize, &Expr)| {
            let inner = match self.shown(kid).kind {
                Kind::Form(inner) => Some(inner),
                _ => None,
            };
            let is_prefix = inner.is_some_and(|inner| self.style.notations[inner.0 as usize].is_prefix);
            let is_last = expansion.nodes.last() == Some(&Node::Field(index));
            let is_grouped = match notation.positions[index] {
                Position::Enclosed => false,
                Position::Operand => self.level(kid) < OPERAND && !is_prefix,
                // `let x = let y = M in N in P` parses, but nobody prints it.
                Position::Level(0) => inner == Some(id) && notation.level == 0 && !is_last,
                Position::Level(level) => self.level(kid) < level,
            };
            let mut formula = self.grouped_if(is_grouped, kid);
            if let (Some(_), &Kind::Items(sort)) =
                (self.style.calculus.syntax.after_only_entry(expr), &kid.kind)
            {
                formula = Formula::Row(vec![formula, self.between(Dots::Entries(sort))]);
            }
            let continues =
                is_last && !is_grouped && (inner == Some(id) || (is_prefix && notation.is_prefix));
            if continues { Formula::Continued(Box::new(formula)) } else { formula }
        };
        Formula::Apply(expansion.clone(), kids.iter().enumerate().map(argument).collect())
    }

    fn items(&self, sort: SortId, entries: &[Expr]) -> Formula {
        let syntax = &self.style.calculus.syntax;
        let Some(collection) = self.style.collections.get(&syntax.base(sort)) else {
            return Formula::Row(Vec::new());
        };
        if entries.is_empty() {
            return Formula::Apply(collection.empty.clone(), Vec::new());
        }
        let separated = entries.iter().flat_map(|entry| {
            let level = if entry.is_entry(syntax) { 0 } else { SEQUENCE + 1 };
            [Formula::Apply(collection.separator.clone(), Vec::new()), self.expr(entry, level)]
        });
        let row = Formula::Row(separated.skip(1).collect());
        match collection.literal.as_ref().filter(|_| self.is_literal(sort, entries)) {
            Some(literal) => Formula::Apply(literal.clone(), vec![row]),
            None => row,
        }
    }

    fn member(&self, kids: &[Expr]) -> Formula {
        let is_compound = matches!(self.shown(&kids[0]).kind, Kind::Form(form)
            if matches!(self.style.calculus.syntax[form].role, Role::Entry(_)));
        self.builtin(
            "member",
            vec![self.grouped_if(is_compound, &kids[0]), self.expr(&kids[1], SEQUENCE + 1)],
        )
    }

    fn quantified(&self, parts: &[Expr]) -> Formula {
        let mut front = self.builtin("for-all", vec![self.expr(&parts[0], 0)]);
        if let [_, range, _] = parts {
            front = self.builtin("where", vec![front, self.expr(range, OR)]);
        }
        self.builtin("holds", vec![front, self.expr(&parts[parts.len() - 1], 0)])
    }

    fn for_all(&self, kids: &[Expr], filter: bool, paired: bool) -> Formula {
        let (mut formula, mut rest) = (self.builtin("for-all", vec![self.member(kids)]), &kids[2..]);
        if filter {
            (formula, rest) = (self.builtin("where", vec![formula, self.expr(&rest[0], OR)]), &rest[1..]);
        }
        if paired {
            (formula, rest) = (
                self.builtin("with", vec![Formula::Continued(Box::new(formula)), self.member(rest)]),
                &rest[2..],
            );
        }
        match rest {
            [body] => self.builtin("holds", vec![formula, self.expr(body, 0)]),
            _ => formula,
        }
    }
}

impl Formula {
    /// The formula with its macros expanded.
    pub fn nodes(&self, shows_annotations: bool) -> Vec<Node> {
        let mut nodes = Vec::new();
        Expander { shows_annotations }.formula(self, 0, &mut nodes);
        nodes
    }

    /// Roughly how wide it is on one line, in ems.
    pub fn width(&self) -> f32 {
        math::width(&self.nodes(true))
    }
}

struct Expander {
    shows_annotations: bool,
}

impl Expander {
    fn formula(&self, formula: &Formula, depth: usize, out: &mut Vec<Node>) {
        let around = |before, inner, after, out: &mut Vec<Node>| {
            out.push(before);
            self.formula(inner, depth, out);
            out.push(after);
        };
        with_stack(|| match formula {
            Formula::Apply(expansion, args) => self.fill(&expansion.nodes, args, depth + 1, out),
            Formula::Meta(stem, scripts) => {
                out.extend(stem.nodes.iter().cloned());
                self.fill(&math::parse(scripts), &[], depth, out);
            }
            Formula::Tex(tex) => out.extend(math::parse(tex)),
            Formula::Row(parts) => {
                for part in parts {
                    self.formula(part, depth, out);
                }
            }
            Formula::Continued(inner) => self.formula(inner, depth.saturating_sub(1), out),
            Formula::Grouped(inner) => {
                let bracket = |text: &str, class| Node::Glyphs(text.into(), class, Font::Math);
                around(bracket("(", Class::Open), inner, bracket(")", Class::Close), out);
            }
            Formula::Marked(inner) => around(Node::Mark(true), inner, Node::Mark(false), out),
        })
    }

    /// Adds `template` to `out`, with `args` for its fields.
    fn fill(&self, template: &[Node], args: &[Formula], depth: usize, out: &mut Vec<Node>) {
        let filled = |inner: &[Node]| {
            let mut nodes = Vec::new();
            self.fill(inner, args, depth, &mut nodes);
            nodes
        };
        for node in template {
            match node {
                Node::Field(index) => {
                    if let Some(arg) = args.get(*index) {
                        self.formula(arg, depth, out);
                    }
                }
                Node::Annotation(inner) if self.shows_annotations => self.fill(inner, args, depth, out),
                Node::Annotation(_) => {}
                Node::Break(_) => out.push(Node::Break(depth)),
                Node::Group(class, inner) => out.push(Node::Group(*class, filled(inner))),
                Node::Scripts(base, lower, upper) => {
                    if **base != Node::Space(0) {
                        self.fill(std::slice::from_ref(base), args, depth, out);
                    }
                    math::attach(out, true, filled(lower));
                    math::attach(out, false, filled(upper));
                }
                Node::Stack(class, base, under, over) => {
                    out.push(Node::Stack(*class, filled(base), filled(under), filled(over)))
                }
                Node::Accent(base, accent) => out.push(Node::Accent(filled(base), *accent)),
                Node::Fraction(upper, lower) => out.push(Node::Fraction(filled(upper), filled(lower))),
                Node::Glyphs(..) | Node::Space(_) | Node::Mark(_) => out.push(node.clone()),
            }
        }
    }
}
