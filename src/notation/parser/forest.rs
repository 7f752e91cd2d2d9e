//! Turns a finished chart into its one tree, or reports the two readings of an ambiguous text.

use super::chart::{Chart, Item, Link};
use crate::calculus::{Dots, Expr, Kind, Syntax};
use crate::notation::grammar::Element;
use crate::notation::print::show_grouped;
use crate::source::{Diagnostic, Span};
use crate::term::{Name, Term, with_stack};
use smallvec::SmallVec;

/// Readings that differ only in redundant ways can multiply. Past this much reading for comparisons, the
/// text counts as ambiguous.
const MAX_COMPARED: usize = 4_000_000;
/// It may have this much more for each token, since many separate comparisons do no harm.
const COMPARED_PER_TOKEN: usize = 32;
/// Readings can also go round a cycle of empty phrases, with one comparison inside another.
const MAX_COMPARING: usize = 20_000;

/// The error is boxed, since every level of a deep text keeps several of these on the stack.
type Reading<T> = Result<T, Box<Diagnostic>>;

/// What has been read off the chart so far.
#[derive(Default)]
pub struct Settled {
    /// Each settled item, in order, with the trees of its elements.
    pub parts: Vec<(u32, Vec<Expr>)>,
    /// How many items were dropped.
    pub dropped: usize,
    /// How many items and trees were read for the sake of comparisons.
    pub compared: usize,
    /// Whether one of two equally direct readings was kept for having been found first.
    pub has_tie: bool,
    /// The first ambiguity. It is reported only if the whole text can be read.
    pub ambiguity: Option<Box<Diagnostic>>,
}

/// Reads trees off a chart.
pub struct Forest<'a> {
    chart: &'a Chart<'a>,
    settled: &'a mut Settled,
    /// How many comparisons of readings are under way. Outside them, each item is read only once.
    comparing: usize,
}

impl<'a> Forest<'a> {
    pub fn new(chart: &'a Chart<'a>, settled: &'a mut Settled) -> Forest<'a> {
        Forest { chart, settled, comparing: 0 }
    }

    /// The one tree of the completed items `roots`.
    pub fn only_tree(&mut self, roots: &[u32]) -> Reading<Expr> {
        self.comparing += usize::from(roots.len() > 1);
        let mut best = vec![self.tree(roots[0])?];
        for &root in &roots[1..] {
            let other = vec![self.tree(root)?];
            best = self.choose(best, other, self.chart.items[root as usize])?;
        }
        Ok(best.swap_remove(0))
    }

    fn span(&self, item: Item) -> Span {
        let tokens = self.chart.input.tokens;
        match &tokens[item.from as usize..item.to as usize] {
            [] => {
                tokens.get(item.from as usize).map_or(Span::default(), |next| Span::new(next.span.start(), 0))
            }
            covered => Span::new(covered[0].span.start(), covered[covered.len() - 1].span.end()),
        }
    }

    fn tree(&mut self, index: u32) -> Reading<Expr> {
        let parts = with_stack(|| self.parts(index))?;
        Ok(self.build(self.chart.items[index as usize], parts))
    }

    /// The phrase that `link` passes over, which may be the outermost of a chain that the chart left out.
    fn phrase(&mut self, link: Link) -> Reading<Expr> {
        let (chart, mut tree) = (self.chart, self.tree(link.phrase)?);
        let (outer, mut inner) = (chart.items[link.previous as usize], chart.items[link.phrase as usize]);
        while outer.to != inner.from || !chart.takes(outer, inner) {
            let taker = chart.only_taker(inner).expect("a shortcut follows a chain");
            let mut parts = self.parts(taker)?;
            parts.push(tree);
            inner = Item { to: inner.to, ..chart.items[taker as usize] };
            tree = self.build(inner, parts);
        }
        Ok(tree)
    }

    fn build(&self, item: Item, mut parts: Vec<Expr>) -> Expr {
        let Some(kind) = self.chart.production(item).builds.clone() else { return parts.swap_remove(0) };
        if matches!(kind, Kind::Items(_) | Kind::Premises | Kind::Listed) {
            parts = flattened(parts, &kind);
        }
        let tree = Expr { kind, kids: parts, span: self.span(item) };
        // Dots alone are a collection too.
        let around = match tree.kind {
            Kind::Dots(Dots::Entries(sort)) => Kind::Items(sort),
            Kind::Dots(Dots::Commas) => Kind::Listed,
            _ => return tree,
        };
        Expr { kind: around, span: tree.span, kids: vec![tree] }
    }

    /// The trees of the elements that the item has read so far.
    pub fn parts(&mut self, index: u32) -> Reading<Vec<Expr>> {
        let (chart, mut first, mut later) = (self.chart, index, SmallVec::<[u32; 8]>::new());
        let mut parts = loop {
            let item = chart.items[first as usize];
            if let Some(place) = item.link.settled_at() {
                let parts = &mut self.settled.parts[place].1;
                if self.comparing == 0 {
                    break std::mem::take(parts);
                }
                self.settled.compared += weight(parts);
                break parts.clone();
            } else if item.dot == 0 {
                let elements = chart.production(item).elements.iter();
                break Vec::with_capacity(elements.filter(|part| !matches!(part, Element::Word(_))).count());
            } else if chart.other_links.contains_key(&first) {
                break self.best_parts(first)?;
            }
            later.push(first);
            first = item.link.previous;
        };
        if self.comparing > 0 {
            self.settled.compared += 1 + later.len();
        }
        while let Some(index) = later.pop() {
            self.add_part(chart.items[index as usize].link, &mut parts)?;
        }
        Ok(parts)
    }

    /// Like [`Forest::parts`], for an item that was reached in several ways.
    #[inline(never)]
    fn best_parts(&mut self, index: u32) -> Reading<Vec<Expr>> {
        let (chart, item) = (self.chart, self.chart.items[index as usize]);
        self.comparing += 1;
        let mut best = self.parts_through(item.link)?;
        for &link in &chart.other_links[&index] {
            let allowed = MAX_COMPARED + COMPARED_PER_TOKEN * chart.input.tokens.len();
            if self.settled.compared > allowed || self.comparing > MAX_COMPARING {
                let place = chart.input.source.at(self.span(item));
                return Err(place.error("this is ambiguous: it can be read in very many ways").into());
            }
            let other = self.parts_through(link)?;
            best = self.choose(best, other, item)?;
        }
        self.comparing -= 1;
        Ok(best)
    }

    fn parts_through(&mut self, link: Link) -> Reading<Vec<Expr>> {
        let mut parts = self.parts(link.previous)?;
        self.add_part(link, &mut parts)?;
        Ok(parts)
    }

    /// Adds the tree of the element that `link` passes over, if it has one.
    fn add_part(&mut self, link: Link, parts: &mut Vec<Expr>) -> Reading<()> {
        let previous = self.chart.items[link.previous as usize];
        match &self.chart.production(previous).elements[previous.dot as usize] {
            Element::Phrase(..) => parts.push(self.phrase(link)?),
            Element::Word(_) | Element::Gap | Element::AfterBracket => {}
            element => {
                let token = &self.chart.input.tokens[previous.to as usize];
                if let Some(kind) = self.chart.input.leaf(element, token) {
                    parts.push(Expr { kind, kids: Vec::new(), span: token.span });
                }
            }
        }
        Ok(())
    }

    /// A word that can be a bare key or a variable is the key just if that is declared.
    fn cost_of_keys(&self, parts: &[Expr]) -> isize {
        let mut cost = 0;
        let mut visit = |part: &Expr| {
            let (Kind::Key(map), [Expr { kind: Kind::Name(text, sort), .. }]) = (&part.kind, &part.kids[..])
            else {
                return;
            };
            let declared = self.chart.input.definitions.declared.get(map);
            let key = Term::Name(Name::new(*sort, text.clone(), 0));
            cost += if declared.is_some_and(|map| map.lookup(&key).is_some()) { -1 } else { 1 };
        };
        for part in parts {
            part.walk(&mut visit);
        }
        cost
    }

    /// Readings that differ only in injections are one; the more direct is kept.
    fn choose(&mut self, first: Vec<Expr>, second: Vec<Expr>, item: Item) -> Result<Vec<Expr>, Diagnostic> {
        let syntax = self.chart.input.syntax;
        if all_alike(syntax, &first, &second) {
            let cost = |parts: &[Expr]| (self.cost_of_keys(parts), weight(parts));
            let order = cost(&second).cmp(&cost(&first));
            self.settled.has_tie |= order.is_eq() && !all_same(&first, &second);
            return Ok(if order.is_lt() { second } else { first });
        }
        let describe = |parts: &[Expr]| {
            let shown: Vec<String> = parts.iter().map(|part| show_grouped(syntax, part)).collect();
            let declared = match parts {
                [Expr { kind: Kind::Form(form), .. }] => format!("   (notation at {})", syntax[*form].place),
                _ => String::new(),
            };
            shown.join("  ") + &declared
        };
        let error = self.chart.input.source.at(self.span(item)).error("this is ambiguous");
        let error = error
            .note(format!("one reading: {}", describe(&first)))
            .note(format!("another:     {}", describe(&second)));
        let name_sort = |parts: &[Expr]| match without_injections(syntax, parts.last()?).kind {
            Kind::Name(_, sort) => Some(&syntax[sort].name),
            _ => None,
        };
        Err(match (name_sort(&first), name_sort(&second)) {
            (Some(one), Some(other)) if one != other => error.note(format!(
                "a name alone may be of sort {one} or {other}; give one of the productions a keyword or symbol"
            )),
            _ => error,
        })
    }
}

/// `parts`, with the parts of each that is of `kind` in its place.
fn flattened(parts: Vec<Expr>, kind: &Kind) -> Vec<Expr> {
    let mut flat = Vec::new();
    for mut part in parts {
        if part.kind != *kind {
            flat.push(part);
        } else if flat.is_empty() {
            // A long sequence grows at its end, so its start must not be copied each time.
            flat = std::mem::take(&mut part.kids);
        } else {
            flat.append(&mut part.kids);
        }
    }
    flat
}

fn weight(parts: &[Expr]) -> usize {
    let mut nodes = 0;
    for part in parts {
        part.walk(&mut |_| nodes += 1);
    }
    nodes
}

fn without_injections<'e>(syntax: &Syntax, mut expr: &'e Expr) -> &'e Expr {
    loop {
        match (&expr.kind, &expr.kids[..]) {
            (&Kind::Form(form), [inner]) if syntax[form].items.len() == 1 => expr = inner,
            (Kind::Items(_) | Kind::Key(_), [inner]) => expr = inner,
            _ => return expr,
        }
    }
}

/// Whether `expr` is a bare key, perhaps under injections.
fn is_key(expr: &Expr) -> bool {
    matches!(expr.kind, Kind::Key(_)) || matches!(&expr.kids[..], [inner] if is_key(inner))
}

fn all_same(first: &[Expr], second: &[Expr]) -> bool {
    let same = |(first, second): (&Expr, &Expr)| {
        first.kind == second.kind
            && first.span == second.span
            && with_stack(|| all_same(&first.kids, &second.kids))
    };
    first.len() == second.len() && first.iter().zip(second).all(same)
}

fn all_alike(syntax: &Syntax, first: &[Expr], second: &[Expr]) -> bool {
    let is_word = |expr: &Expr| {
        matches!(expr.kind, Kind::Meta(..) | Kind::Wild(_) | Kind::Name(..) | Kind::Abbreviation(..))
    };
    let alike = |(first, second)| {
        let written = [first, second];
        let (first, second) = (without_injections(syntax, first), without_injections(syntax, second));
        if is_word(first) && is_word(second) {
            let two_names = matches!((&first.kind, &second.kind), (Kind::Name(..), Kind::Name(..)));
            return first.span == second.span
                && (!two_names || first.kind == second.kind || is_key(written[0]) != is_key(written[1]));
        }
        first.kind == second.kind && with_stack(|| all_alike(syntax, &first.kids, &second.kids))
    };
    first.len() == second.len() && first.iter().zip(second).all(alike)
}
