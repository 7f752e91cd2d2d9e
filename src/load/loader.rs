//! The order of loading: sorts, then notations, then rules, then each feature's blocks.

use super::calculus::Calculus;
use super::declarations::{self, Declarations};
use super::feature::{Block, Blocks, Reader, starting_with};
use super::layout::{File, Heading, Region};
use super::primitive::PrimitiveSignature;
use super::{
    coinduction, files, implicit, laws, lint, progress, quantifiers, signature, slips, subsort, tables,
};
use crate::calculus::{Definition, Syntax};
use crate::host::Host;
use crate::source::{Diagnostic, Place, Sink, Source, closest};
use std::path::Path;
use std::sync::Arc;

/// The blocks that declare notation.
const DECLARATIONS: [&str; 5] = ["import", "syntax", "symbols", "judgment", "function"];
/// The other blocks that loading reads itself.
const EDITS: [&str; 4] = ["table", "override", "remove", "coinductive"];

/// An error names at most this many slips as its likely causes.
const MAX_CAUSES: usize = 3;

/// Turns files into a calculus.
#[derive(Clone)]
pub struct Loader {
    /// Has the files.
    pub host: Arc<dyn Host>,
    /// Read in this order.
    pub features: &'static [Reader],
    /// What `primitive` annotations may name.
    pub primitives: Arc<[&'static dyn PrimitiveSignature]>,
}

impl Loader {
    /// Loads a bundled calculus, a part of one, or a file or folder.
    pub fn load(&self, name: &str) -> Result<Calculus, Diagnostic> {
        self.load_files(name, &files::gather(&self.host, name)?)
    }

    /// Loads one rule file held in memory.
    pub fn load_text(&self, name: &str, text: &str) -> Result<Calculus, Diagnostic> {
        self.load_files(name, &files::gather_text(&self.host, name, text)?)
    }

    /// The calculus that the variant `name` starts from: all its files but its own.
    pub fn load_base(&self, name: &str) -> Result<Calculus, Diagnostic> {
        let mut files = files::gather(&self.host, name)?;
        let is_own = |file: &File| {
            let stem = |name: &str| Path::new(name).file_stem().map(ToOwned::to_owned);
            file.blocks().first().is_some_and(|block| stem(block.source().name()) == stem(name))
        };
        if files.pop().filter(is_own).is_none() || files.is_empty() {
            return Err(Diagnostic::new(format!("{name} is not one file that imports its base"))
                .note("name the base, as in `--diff=BASE`"));
        }
        self.load_files("its imports", &files)
    }

    /// The calculus of `files`, which are each after those they import; or else all their errors.
    pub fn load_files(&self, name: &str, files: &[File]) -> Result<Calculus, Diagnostic> {
        let mut sink = Sink::default();
        let blocks = self.blocks(files, &mut sink);
        let mut syntax = Syntax::default();
        let declarations = declarations::declare(&mut syntax, &blocks, &mut sink);
        // A slip in a notation mostly shows as an error somewhere else.
        let mut slips = slips::in_text(&syntax, &blocks);
        let calculus = declarations.map(|mut found| {
            let sources = files.iter().map(|file| file.source().clone()).collect();
            let definition = Definition::new(name, sources, syntax, std::mem::take(&mut found.relations));
            self.compile(definition, found, &blocks, &mut sink)
        });
        match sink.finish() {
            Ok(warnings) => {
                slips.extend(warnings);
                Ok(Calculus { warnings: slips, ..calculus.expect("only an error ends loading early") })
            }
            Err(errors) => Err(slips.iter().take(MAX_CAUSES).fold(errors, Diagnostic::following)),
        }
    }

    /// The blocks of `files` that start with a known word.
    fn blocks<'f>(&self, files: &'f [File], sink: &mut Sink) -> Vec<Block<'f>> {
        let of_features = self.features.iter().flat_map(|feature| feature.keywords).copied();
        let keywords: Vec<&str> = DECLARATIONS.into_iter().chain(EDITS).chain(of_features).collect();
        let (mut blocks, mut follows_stray_line) = (Vec::new(), false);
        sink.each(files.iter().flat_map(File::blocks), |whole, sink| {
            let error = match whole.keyword(&keywords) {
                Ok((keyword, body)) => {
                    blocks.push(Block { keyword, whole, body });
                    follows_stray_line = false;
                    return Ok(());
                }
                Err(error) => error,
            };
            // Several lines in a row that lack their indentation are one mistake.
            let meant = closest(whole.first_word().0.text(), keywords.iter().copied());
            if meant.is_some() || !follows_stray_line {
                sink.report(
                    error.note("a line that starts in the first column starts a block; indent the rest"),
                );
            }
            follows_stray_line = meant.is_none();
            whole.first_word().1.lose_names(sink);
            if meant.is_none_or(|keyword| DECLARATIONS.contains(&keyword)) {
                sink.lose_notation(None);
            }
            Ok(())
        });
        blocks
    }

    fn compile<'f>(
        &self,
        definition: Definition,
        declarations: Declarations<'f>,
        blocks: &[Block<'f>],
        sink: &mut Sink,
    ) -> Calculus {
        let Declarations { sorts, subsorts, units, signatures, faulty, .. } = declarations;
        let mut calculus = Calculus::new(definition, self.clone());
        lint::check_nestings(&calculus, faulty, sink);
        laws::read_units(&mut calculus, units, sink);
        implicit::add_parameters(&mut calculus, blocks, &signatures);
        subsort::declare_tests(&mut calculus.definition, &subsorts);
        for signature in signatures.iter().flatten() {
            signature::complete(&mut calculus, signature, sink);
        }
        sink.each(starting_with(blocks, &["coinductive"]), |block, _| {
            coinduction::read_coinductive(&mut calculus, block.body)
        });
        subsort::compile_tests(&mut calculus, &subsorts, sink);
        // Errors in declarations stay first, since others may follow from them.
        let in_declarations = sink.error_count();

        let removable = self.removable_names(blocks);
        let removed = tables::read(&mut calculus, blocks, sorts, &signatures, &removable, sink);
        progress::require_progress(&mut calculus.definition);
        calculus.definition.mark_components();
        coinduction::check_coinduction(&mut calculus.definition, sink);
        quantifiers::check_quantifiers(&calculus.definition, sink);
        sink.extend(slips::hidden_clauses(&calculus));

        for feature in self.features {
            let own = starting_with(blocks, feature.keywords).collect();
            (feature.read)(&mut calculus, &Blocks { own, removed: removed.clone() }, sink);
        }
        sink.sort_errors_after(in_declarations, |place| position(&calculus.sources, place));
        calculus
    }

    /// The names of the features' blocks that `remove` may take out.
    fn removable_names<'f>(&self, blocks: &[Block<'f>]) -> Vec<&'f str> {
        let keywords: Vec<&str> = self.features.iter().filter_map(|feature| feature.removable).collect();
        starting_with(blocks, &keywords)
            .map(|block| Heading::of(block.whole).name)
            .map(Region::text)
            .collect()
    }
}

/// Orders places by file, and then within their file.
fn position(sources: &[Arc<Source>], place: &Place) -> (Option<usize>, usize) {
    let file = sources.iter().position(|source| Arc::ptr_eq(source, &place.source));
    (file, place.span.start())
}
