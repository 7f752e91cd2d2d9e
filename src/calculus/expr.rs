//! Text as a tree: a term, a pattern with metavariables, or a premise.

use super::syntax::{Role, Syntax};
use crate::source::Span;
use crate::term::{FormId, SortId, Symbol, with_stack};
use serde::{Deserialize, Serialize};

/// Parsed text, or a term on its way to being printed. Binders are ordinary names here.
#[derive(Debug, Serialize, Deserialize)]
pub struct Expr {
    /// What it is.
    pub kind: Kind,
    /// Its parts, in the order they are written.
    pub kids: Vec<Expr>,
    /// Where it was written.
    pub span: Span,
}

/// The kinds of [`Expr`], each with the parts it has.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Kind {
    /// A metavariable.
    Meta(Symbol, SortId),
    /// `_`.
    Wild(SortId),
    /// A name.
    Name(Symbol, SortId),
    /// A word that a goal file defined to stand for a term.
    Abbreviation(Symbol, SortId),
    /// An integer.
    Int(i64),
    /// A string.
    Text(Symbol),
    /// `hole`.
    Hole,
    /// A part left out because it is too large to print.
    Elided,
    /// A declared notation: one part for each field.
    Form(FormId),
    /// A map or list: entries, and whole collections to splice in.
    Items(SortId),
    /// A key that stands for its declared entry: the key.
    Key(SortId),
    /// `M[V/x]`: body, value, name. The form is the variable production replaced.
    Substitute(FormId),
    /// `M[V1/x1, ..., Vn/xn, W/y]`: the body, and a [`Kind::Listed`] of replacements.
    SubstituteAll,
    /// `V/x` in that: value, name.
    Replacement,
    /// `P[z/y]`, for names that no production wraps: body, new name, old name.
    Rename,
    /// `M[s]`: body, map. The form is the variable production replaced, unless names are put for names.
    SubstituteBy(Option<FormId>),
    /// `FIRST, ..., LAST`: those two.
    Dots(Dots),
    /// Items between commas, some of which may be dots.
    Listed,
    /// `distinct l1, ..., ln`: a [`Kind::Listed`].
    Distinct,
    /// An index letter.
    Index(char),
    /// `for all i. P`: the index, the premise.
    ForAllIndex,
    /// `E[M]`: context, filling.
    Plug,
    /// `a = b`.
    Equal,
    /// `a != b`.
    Differ,
    /// `entry in m`.
    Member,
    /// `k in dom(m)`, or with `false`, `k not in dom(m)`.
    HasKey(bool),
    /// `x in fv(M)`, or with `false`, `x not in fv(M)`.
    Free(bool),
    /// `fresh x`.
    Fresh,
    /// `fail "message"`: the message.
    Fail,
    /// `not P`.
    Not,
    /// `P and Q`.
    And,
    /// `P or Q`.
    Or,
    /// `for all entry in m [where P] [with entry in m] [. P]`: the parts that are present.
    ForAll {
        /// Whether there is a `where`.
        filter: bool,
        /// Whether there is a `with`.
        paired: bool,
    },
    /// Premises side by side.
    Premises,
    /// `for all V, W [where Q]. P`: a [`Kind::Listed`] of metavariables, and the one or two premises.
    Quantified,
}

/// What some dots stand among.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Dots {
    /// The entries of a map or list of this sort.
    Entries(SortId),
    /// Premises.
    Premises,
    /// The items of a [`Kind::Listed`].
    Commas,
}

impl Expr {
    /// The letter of this `for all i. P`.
    pub fn index_letter(&self) -> char {
        let Kind::Index(letter) = self.kids[0].kind else {
            unreachable!("`for all` is followed by an index")
        };
        letter
    }

    /// A tree that was not written anywhere.
    pub fn new(kind: Kind, kids: Vec<Expr>) -> Expr {
        Expr { kind, kids, span: Span::default() }
    }

    /// Calls `visit` on this tree and every part of it, outermost first.
    pub fn walk<'e>(&'e self, visit: &mut impl FnMut(&'e Expr)) {
        visit(self);
        with_stack(|| {
            for kid in &self.kids {
                kid.walk(visit);
            }
        });
    }

    /// A copy in which `replace` has had the chance to replace each part, outermost first.
    pub fn replacing(&self, replace: &mut impl FnMut(&Expr) -> Option<Expr>) -> Expr {
        replace(self).unwrap_or_else(|| {
            let kids = with_stack(|| self.kids.iter().map(|kid| kid.replacing(replace)).collect());
            Expr { kind: self.kind.clone(), kids, span: self.span }
        })
    }

    /// The parts of this binary production, and if it `is_associative`, of those within that are the same.
    pub fn operands_mut(&mut self, is_associative: bool) -> Vec<&mut Expr> {
        let (kind, mut operands) = (self.kind.clone(), Vec::new());
        let mut waiting: Vec<&mut Expr> = self.kids.iter_mut().rev().collect();
        while let Some(part) = waiting.pop() {
            if is_associative && part.kind == kind {
                waiting.extend(part.kids.iter_mut().rev());
            } else {
                operands.push(part);
            }
        }
        operands
    }

    /// Whether it is one entry of a map or list.
    pub fn is_entry(&self, syntax: &Syntax) -> bool {
        matches!(self.kind, Kind::Form(form) if matches!(syntax[form].role, Role::Entry(_)))
    }

    /// Its sort; `None` for premises and holes.
    pub fn sort(&self, syntax: &Syntax) -> Option<SortId> {
        match self.kind {
            Kind::Meta(_, sort)
            | Kind::Wild(sort)
            | Kind::Name(_, sort)
            | Kind::Abbreviation(_, sort)
            | Kind::Items(sort) => Some(sort),
            Kind::Form(form) => match syntax[form].role {
                Role::Production(sort) | Role::Entry(sort) | Role::Function(_, sort) => Some(sort),
                Role::Judgment(_) => None,
            },
            Kind::Substitute(_) | Kind::SubstituteAll | Kind::Rename | Kind::SubstituteBy(_) | Kind::Plug => {
                self.kids[0].sort(syntax).map(|sort| syntax.base(sort))
            }
            _ => None,
        }
    }
}

impl Clone for Expr {
    fn clone(&self) -> Expr {
        self.replacing(&mut |_| None)
    }
}

impl Drop for Expr {
    fn drop(&mut self) {
        if !self.kids.is_empty() {
            with_stack(|| self.kids.clear());
        }
    }
}
