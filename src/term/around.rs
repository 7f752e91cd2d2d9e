//! A term with one part taken out. If it kept the part, an evaluation would hold on to an old state for
//! every frame around its redex, and free them all long after they had left the processor's caches.

use super::Term;

/// What is around one part of a term. Each method takes the path to that part.
#[derive(Debug)]
pub struct Around(
    /// If nothing else holds its root, the part is missing, while the summary still counts it.
    Term,
);

impl Around {
    /// Leaves in `term` only its part at `path`.
    #[inline]
    pub fn take(term: &mut Term, path: &[u8]) -> Around {
        // A delayed node holds all that it was made from.
        if let Some(node) = term.own_node().filter(|node| node.delayed().is_some()) {
            *term = node.map_kids(Term::clone);
        }
        let part = match own_part(term, path) {
            Some(part) => std::mem::take(part),
            None => term.at(path).clone(),
        };
        Around(std::mem::replace(term, part))
    }

    /// The term as it was, given the `part` that was taken.
    #[inline]
    pub fn restore(mut self, path: &[u8], part: Term) -> Term {
        if let Some(place) = own_part(&mut self.0, path) {
            *place = part;
        }
        self.0
    }

    /// The term around another `part`.
    #[inline]
    pub fn fill(mut self, path: &[u8], part: Term) -> Term {
        let Some(place) = own_part(&mut self.0, path) else { return self.filled(path, part) };
        *place = part;
        if let Some(node) = self.0.own_node() {
            node.summarise();
        }
        self.0
    }

    /// Like [`Around::fill`], as a copy.
    pub fn filled(&self, path: &[u8], part: Term) -> Term {
        self.0.replace_at(path, part)
    }
}

/// The part at `path`, if that is one step long and no other term would see a change to it.
#[inline]
fn own_part<'t>(term: &'t mut Term, path: &[u8]) -> Option<&'t mut Term> {
    let &[index] = path else { return None };
    term.own_node()?.made_kids().get_mut(usize::from(index))
}

#[cfg(test)]
mod tests {
    use super::super::{FormId, Name, SortId, Symbol};
    use super::*;
    use smallvec::smallvec;

    fn wrap(part: Term) -> Term {
        Term::apply(FormId(0), smallvec![Term::Int(1), part])
    }

    #[test]
    fn a_filled_term_is_like_one_built_anew_and_other_holders_see_no_change() {
        let name = Name::new(SortId(0), Symbol::new("x"), 7);
        let (old, new) = (|| wrap(wrap(wrap(Term::Hole))), Term::Name(name.clone()));
        for (path, is_shared) in [&[][..], &[1], &[1, 1]].into_iter().flat_map(|p| [(p, false), (p, true)]) {
            let mut term = old();
            let holder = is_shared.then(|| term.clone());
            let around = Around::take(&mut term, path);
            assert_eq!(term, *old().at(path));
            let mut term = around.restore(path, term);
            assert_eq!(term, old());

            let (around, expected) = (Around::take(&mut term, path), old().replace_at(path, new.clone()));
            for filled in [around.filled(path, new.clone()), around.fill(path, new.clone())] {
                assert_eq!((&filled, filled.size()), (&expected, expected.size()));
                assert!(filled.mentions(&name) && filled.newest_name() == 7);
            }
            assert!(holder.is_none_or(|holder| holder == old()));
        }
    }

    #[test]
    fn the_part_that_was_taken_is_not_kept_alive() {
        let mut term = wrap(wrap(Term::Hole));
        let _around = Around::take(&mut term, &[1]);
        assert!(term.own_node().is_some());
    }
}
