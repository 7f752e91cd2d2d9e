//! The annotations of a program that can lose precision, and the modules that they are in.

use super::migration::Migration;
use super::places::Places;
use super::unit::{Grain, Unit};
use crate::calculus::Role;
use crate::engine::Solver;
use crate::load::Calculus;
use crate::notation::show_term;
use crate::run::Run;
use crate::source::{Diagnostic, Source, Span};
use crate::term::{Shape, SortId, Term, with_stack};
use std::sync::Arc;

struct Site {
    path: Vec<u8>,
    span: Span,
    text: String,
    loosened: Term,
    around: Around,
}

/// What a part of the program lies in.
#[derive(Clone, Copy, Default)]
struct Around {
    span: Span,
    module: usize,
    site: Option<usize>,
}

/// Each site comes after those around it.
pub(super) struct Sites {
    sites: Vec<Site>,
    /// The first stands for whatever is in no module.
    modules: Vec<(String, Span)>,
}

struct Finder<'c> {
    migration: &'c Migration,
    solver: Solver<'c>,
    places: Places,
    path: Vec<u8>,
    found: Sites,
}

impl Sites {
    pub fn of(calculus: &Calculus, migration: &Migration, program: &Run) -> Result<Sites, Diagnostic> {
        let found = Sites { sites: Vec::new(), modules: vec![("program".to_owned(), Span::default())] };
        let places = Places::of(&calculus.syntax, program.source(), program.sort())?;
        let mut finder = Finder { migration, solver: Solver::new(calculus), places, path: Vec::new(), found };
        finder.visit(
            program.term(),
            Some(program.sort()),
            Around { span: finder.places.whole, ..Around::default() },
        )?;
        Ok(finder.found)
    }

    /// The sites, grouped by `grain`, in the order of `source`.
    pub fn units(&self, grain: Grain, source: &Arc<Source>) -> Vec<Unit> {
        match grain {
            Grain::Module => self.by_module(source),
            Grain::Annotation => self.by_annotation(source),
        }
    }

    fn by_module(&self, source: &Arc<Source>) -> Vec<Unit> {
        let unit = |(name, span): &(String, Span)| Unit {
            name: name.clone(),
            place: source.at(*span),
            sites: Vec::new(),
            outer: None,
        };
        let mut units: Vec<Unit> = self.modules.iter().map(unit).collect();
        for (index, site) in self.sites.iter().enumerate() {
            units[site.around.module].sites.push(index);
        }
        units.retain(|unit| !unit.sites.is_empty());
        units
    }

    fn by_annotation(&self, source: &Arc<Source>) -> Vec<Unit> {
        // The entries of a map are visited in the order of their keys, not of the text.
        let mut order: Vec<usize> = (0..self.sites.len()).collect();
        let key = |index: usize| (self.sites[index].span.start(), index);
        order.sort_by_key(|&index| key(index));
        let position = |index: usize| order.partition_point(|&other| key(other) < key(index));
        let annotation = |&index: &usize| {
            let site = &self.sites[index];
            let outer = site.around.site.map(position);
            Unit { name: site.text.clone(), place: source.at(site.span), sites: vec![index], outer }
        };
        order.iter().map(annotation).collect()
    }

    /// `program` with the `chosen` sites loosened.
    pub fn loosen(&self, program: &Term, chosen: impl Iterator<Item = usize>) -> Term {
        let mut chosen: Vec<usize> = chosen.collect();
        chosen.sort_unstable();
        // Inner sites go first, while their paths still lead somewhere.
        let sites = chosen.into_iter().rev().map(|index| &self.sites[index]);
        sites.fold(program.clone(), |program, site| program.replace_at(&site.path, site.loosened.clone()))
    }
}

impl Finder<'_> {
    /// `sort` is `None` for an entry of a collection, and for the rest of one.
    fn visit(&mut self, term: &Term, sort: Option<SortId>, mut around: Around) -> Result<(), Diagnostic> {
        let syntax = &self.solver.calculus.syntax;
        if let Some(Shape::Bind(_)) = term.shape() {
            return self.descend(0, term, sort, around);
        }
        around.span = term.span().unwrap_or(around.span);
        if let Some(form) = term.form().filter(|form| self.migration.modules.contains(form)) {
            let name = term.kids().iter().find_map(Term::as_name).map(|name| name.text.to_string());
            let keyword = || syntax[form].text().split(' ').next().unwrap_or_default().to_owned();
            around.module = self.found.modules.len();
            self.found.modules.push((name.unwrap_or_else(keyword), around.span));
        }
        if let Some(sort) = sort
            && let Some(loosened) = self.loosened(term, sort)?
        {
            let (path, text) = (self.path.clone(), show_term(syntax, term, sort));
            self.found.sites.push(Site { path, span: around.span, text, loosened, around });
            around.site = Some(self.found.sites.len() - 1);
        }
        let mut fields = term.form().into_iter().flat_map(|form| syntax[form].subterm_fields());
        // The layout of a map depends on its keys, so they stay as they are.
        let has_key = term.form().is_some_and(|form| {
            matches!(syntax[form].role, Role::Entry(sort)
                if syntax.collection(sort).is_some_and(|collection| collection.keyed))
        });
        for index in 0..term.kids().len() {
            let sort = fields.next().map(|(_, field)| field.sort);
            if index > 0 || !has_key {
                let span = self.places.of_part(term, index).unwrap_or(around.span);
                self.descend(index, term, sort, Around { span, ..around })?;
            }
        }
        Ok(())
    }

    fn descend(
        &mut self,
        index: usize,
        term: &Term,
        sort: Option<SortId>,
        around: Around,
    ) -> Result<(), Diagnostic> {
        self.path.push(index as u8);
        with_stack(|| self.visit(&term.kids()[index], sort, around))?;
        self.path.pop();
        Ok(())
    }

    /// What the first function that changes `term` makes of it.
    fn loosened(&mut self, term: &Term, sort: SortId) -> Result<Option<Term>, Diagnostic> {
        let calculus = self.solver.calculus;
        for &id in &self.migration.loosenings {
            if calculus.syntax.base(calculus[id].params[0].sort) != calculus.syntax.base(sort) {
                continue;
            }
            let solutions = self.solver.solve(id, std::slice::from_ref(term));
            let solutions = solutions.map_err(|halt| calculus[id].place.error(halt.describe(calculus)))?;
            if let Some(solution) = solutions.first().filter(|solution| solution.outputs[0] != *term) {
                return Ok(Some(solution.outputs[0].clone()));
            }
        }
        Ok(None)
    }
}
