//! Properties that say `against`: each is tested on the rules that it names, not on those around it.

use super::clauses::clauses_of;
use crate::load::files;
use crate::load::layout::{File, Heading, Region};
use crate::load::location::Location;
use crate::source::{Diagnostic, Place, Source};

/// A property whose rules are loaded only when it is tested.
pub struct Visitor {
    pub name: String,
    pub title: String,
    pub(super) targets: Vec<(Location, Place)>,
    /// Its block, and then those of its regressions.
    pub(crate) blocks: Vec<Place>,
}

fn is_like_each(item: Region) -> bool {
    item.after_words("like each property").is_some_and(Region::is_empty)
}

impl Visitor {
    /// The properties that `block` stands for, if it says `against`.
    pub(crate) fn of(block: Region) -> Result<Option<Vec<Visitor>>, Diagnostic> {
        let Heading { name, caption, rest } = Heading::of(block);
        let items = rest.items();
        let target = files::only(items.iter().filter_map(|item| item.after_words("against")))?;
        let Some(targets) = target.map(files::locate).transpose()? else { return Ok(None) };
        let Some(each) = items.iter().find(|item| is_like_each(**item)) else {
            let (name, title) = (name.text().to_owned(), caption.to_owned());
            return Ok(Some(vec![Visitor { name, title, targets, blocks: vec![block.place()] }]));
        };
        if items.len() > 2 {
            return Err(each.error("`like each property` takes no other clause than `against`"));
        }
        match Visitor::one_for_each(name.text(), &targets)? {
            visitors if visitors.is_empty() => Err(each.error("those rules have no properties of their own")),
            visitors => Ok(Some(visitors)),
        }
    }

    /// Whether it expects a failure, which its text tells without the rules being loaded.
    pub fn expects_failure(&self) -> Result<bool, Diagnostic> {
        let (home, files) = (File::new(self.blocks[0].source.clone()), files::gather_all(&self.targets)?);
        let blocks = files.iter().flat_map(File::blocks);
        let others: Vec<Region> = blocks.filter(|block| block.after_words("property").is_some()).collect();
        let own = home.blocks().into_iter().find(|block| block.span == self.blocks[0].span);
        let clauses = clauses_of(own.expect("the block was read from this file"), &others)?;
        let last = clauses.iter().rev().find_map(|clause| clause.after_words("expect"));
        Ok(last.is_some_and(|what| what.text() == "failure"))
    }

    /// One for each property of `targets` that is tested on them, with `prefix` before its name.
    fn one_for_each(prefix: &str, targets: &[(Location, Place)]) -> Result<Vec<Visitor>, Diagnostic> {
        let files = files::gather_all(targets)?;
        let blocks: Vec<Region> = files.iter().flat_map(File::blocks).collect();
        let removals = blocks.iter().filter_map(|block| block.after_words("remove"));
        let removed: Vec<&str> = removals.flat_map(|names| names.words()).map(|name| name.text()).collect();
        let headings = blocks.iter().filter(|block| block.after_words("property").is_some());
        let own = headings.map(|&block| Heading::of(block)).filter(|heading| {
            !removed.contains(&heading.name.text())
                && heading.rest.items().iter().all(|item| item.after_words("against").is_none())
        });
        let visitor = |heading: Heading| {
            let (original, title) = (heading.name.text(), heading.caption.to_owned());
            let name = format!("{prefix}-{original}");
            let source = Source::new(&name, &format!("property {name} \"{title}\"\n  like {original}\n"));
            let blocks = File::new(source).blocks().iter().map(|block| block.place()).collect();
            Visitor { name, title, targets: targets.to_vec(), blocks }
        };
        Ok(own.map(visitor).collect())
    }
}
