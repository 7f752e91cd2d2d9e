//! How the congruences take the term at a position apart, and put it together around other parts.

use super::parts::{WithParts, with_parts};
use crate::calculus::Statement;
use crate::prove::rules::{Applier, Names, Proof, Stop};
use crate::prove::theory::{Congruence, Equality};
use crate::term::{Shape, Term};
use std::rc::Rc;

/// Where a part is in its term.
#[derive(Clone, Copy, PartialEq)]
pub enum Site {
    /// It is this subterm, perhaps under binders.
    Kid(usize),
    /// It is the whole term, at another type.
    Whole,
    /// It lies deeper, as a clause of a handler does.
    Deeper,
}

/// One congruence at one position.
pub struct Layer<'c> {
    congruence: &'c Congruence,
    /// The names of its binders.
    pub names: Names,
    /// The positions of its parts.
    pub parts: Vec<Statement>,
    /// Where each of those is.
    pub sites: Vec<Site>,
}

/// The equality of which `position` is a statement.
pub fn equality_at(applier: &Applier, position: &Statement) -> Equality {
    applier.theory.equality_of(position.relation).expect("a position is an equation")
}

/// The site of `part` in `term`, other than those that are `taken`.
fn site_of(term: &Term, part: &Term, taken: &[Site]) -> Site {
    let is_it = |kid: &Term| {
        let mut body = kid;
        while let Some(Shape::Bind(_)) = body.shape() {
            body = &body.kids()[0];
        }
        kid == part || (!std::ptr::eq(body, kid) && (body.form(), body.size()) == (part.form(), part.size()))
    };
    let kid = (0..term.kids().len()).find(|&at| !taken.contains(&Site::Kid(at)) && is_it(&term.kids()[at]));
    if term == part { Site::Whole } else { kid.map_or(Site::Deeper, Site::Kid) }
}

impl<'c> Layer<'c> {
    /// The first congruence that applies at `position`, and each further one that reaches only other subterms.
    pub fn all(applier: &mut Applier<'c>, position: &Statement) -> Result<Vec<Layer<'c>>, Stop> {
        let (term, mut layers) = (equality_at(applier, position).left_of(position), Vec::<Layer>::new());
        for congruence in &applier.theory.congruences {
            if applier.off().contains(&congruence.plan.rule) {
                continue;
            }
            let Some(WithParts { application, parts }) =
                with_parts(applier, &congruence.plan, position, &[], &[])?
            else {
                continue;
            };
            if parts.len() < application.premises.len() || !applier.are_formed(&application.premises)? {
                continue;
            }
            let mut sites: Vec<Site> = layers.iter().flat_map(|layer| layer.sites.clone()).collect();
            let earlier = sites.len();
            for part in &application.premises {
                sites.push(site_of(term, equality_at(applier, part).left_of(part), &sites));
            }
            if layers.is_empty() || sites.iter().all(|site| matches!(site, Site::Kid(_))) {
                let sites = sites.split_off(earlier);
                layers.push(Layer {
                    congruence,
                    names: application.names,
                    parts: application.premises,
                    sites,
                });
            }
        }
        Ok(layers)
    }

    /// `position`, whose term has the parts of this layer, with `terms` for those.
    pub fn around(
        &self,
        applier: &mut Applier,
        position: &Statement,
        terms: &[&Term],
    ) -> Result<Option<Statement>, Stop> {
        let pairs = self.parts.iter().zip(terms);
        let answers: Vec<Statement> =
            pairs.map(|(part, term)| part.with_arg(equality_at(applier, part).right, term)).collect();
        let built = with_parts(applier, &self.congruence.plan, position, &answers, &self.names)?;
        let term = built.and_then(|built| built.application.result);
        Ok(term.map(|term| equality_at(applier, position).between(position, &term, &term)))
    }

    /// The proof of `equation` from those of its parts.
    pub fn relate(&self, equation: Statement, parts: Vec<Rc<Proof>>) -> Rc<Proof> {
        Proof::new(self.congruence.plan.rule, equation, parts, self.names.clone())
    }
}
