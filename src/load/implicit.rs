//! `implicit CT`: a parameter that notations leave out. Each relation whose rules need it gets it as a first input,
//! and a further notation, `under CT: …`, that has it.

use super::calculus::Calculus;
use super::feature::{Block, starting_with};
use super::layout::{Heading, Region};
use super::rule_text::{RuleText, rule_texts};
use super::signature::Signature;
use crate::calculus::{
    Definition, Expr, Field, Form, FormOrigin, Item, Kind, Param, Piece, RelationId, RelationKind, Role,
    Syntax, reachable_from,
};
use crate::notation::{Dialect, Grammar, Start};
use crate::source::Diagnostic;
use crate::term::Symbol;
use std::collections::BTreeSet;

/// The metavariables of `item`, if it is an `implicit` item.
pub fn implicit_item(item: Region) -> Option<Region> {
    item.after_words("implicit").filter(|_| !item.text().contains("::="))
}

/// Declares the metavariables in `names` implicit.
pub fn declare_implicits(syntax: &mut Syntax, names: Region) -> Result<(), Diagnostic> {
    if names.is_empty() {
        return Err(names.error("expected the metavariable that is implicit"));
    }
    for word in names.words() {
        let sort = syntax.metavariable(word.text());
        let sort = sort.ok_or_else(|| word.error(format!("`{}` is no metavariable", word.text())))?;
        if !syntax.is_implicit(&syntax.spelling_of(word.text())) {
            syntax.implicits.push((syntax.spelling_of(word.text()), sort));
        }
    }
    Ok(())
}

/// Gives the implicit parameters to the relations that need them.
pub fn add_parameters(calculus: &mut Calculus, blocks: &[Block], signatures: &[Option<Signature>]) {
    if calculus.syntax.implicits.is_empty() {
        return;
    }
    // To find out which do, the rules are read once as if all did.
    let count = calculus.syntax.forms.len();
    let declared: Vec<_> =
        calculus.relations.iter().map(|relation| (relation.form, relation.params.clone())).collect();
    let all: Vec<RelationId> = calculus.relation_ids().collect();
    make_explicit(calculus, &all);
    let needs = Needs::of(calculus, blocks, signatures);
    let needy = reachable_from(needs.direct.iter().copied(), |callee, callers| {
        callers.extend(needs.calls.iter().filter(|call| call.1 == callee).map(|call| call.0));
    });
    calculus.definition.syntax.forms.truncate(count);
    for (relation, (form, params)) in calculus.definition.relations.iter_mut().zip(declared) {
        (relation.form, relation.params) = (form, params);
    }
    make_explicit(calculus, &Vec::from_iter(needy));
}

fn make_explicit(calculus: &mut Calculus, relations: &[RelationId]) {
    for &id in relations {
        add_explicit_form(&mut calculus.definition, id);
    }
    calculus.grammar = Grammar::new(&calculus.syntax, Dialect::Rules);
}

fn add_explicit_form(calculus: &mut Definition, id: RelationId) {
    let (syntax, relation) = (&mut calculus.syntax, &mut calculus.relations[id]);
    let lacking =
        syntax.implicits.iter().filter(|(name, _)| relation.params.iter().all(|param| param.name != *name));
    let mut fields: Vec<Field> = lacking.map(|(name, sort)| Field::new(name.clone(), *sort)).collect();
    let is_primitive = matches!(relation.kind, RelationKind::Primitive(_));
    let Some(declared) = relation.form.filter(|_| !fields.is_empty() && !is_primitive) else { return };
    let (count, form) = (fields.len(), &syntax[declared]);
    let params =
        fields.iter().map(|field| Param { name: field.name.clone(), sort: field.sort, is_output: false });
    relation.params.splice(0..0, params);
    let word = |text: &str| Item { piece: Piece::Word(Symbol::new(text)), spaced: false };
    let mut items = Vec::new();
    for index in 0..count {
        items.extend([
            word(if index == 0 { "under" } else { "," }),
            Item { piece: Piece::Field(index), spaced: true },
        ]);
    }
    items.push(word(":"));
    for (at, item) in form.items.iter().enumerate() {
        let piece = if let Piece::Field(index) = item.piece {
            Piece::Field(count + index)
        } else {
            item.piece.clone()
        };
        items.push(Item { piece, spaced: item.spaced || at == 0 });
    }
    fields.extend(form.fields.iter().cloned());
    let explicit = Form::new(form.role, items, fields, form.place.clone());
    relation.form =
        Some(syntax.forms.push(Form { level: 0, origin: FormOrigin::Explicit(declared), ..explicit }));
}

/// Why relations need the implicit parameters.
#[derive(Default)]
struct Needs {
    /// Those whose own text has one.
    direct: BTreeSet<RelationId>,
    /// Each caller with a relation to which it would pass them on.
    calls: Vec<(RelationId, RelationId)>,
}

impl Needs {
    /// Text with an error is passed over, since it is read again.
    fn of(calculus: &Calculus, blocks: &[Block], signatures: &[Option<Signature>]) -> Needs {
        let (mut needs, mut bodies) = (Needs::default(), Vec::new());
        for signature in signatures.iter().flatten() {
            bodies.push(signature.body);
            for &(keyword, value) in &signature.annotations {
                match keyword.text() {
                    "evaluates" | "visits" | "repeats" => {
                        needs
                            .calls
                            .extend(calculus.relation_named(value.text()).map(|step| (signature.id, step)));
                    }
                    "presupposes" => needs.note(calculus, signature.id, &premises(calculus, Some(value))),
                    _ => {}
                }
            }
        }
        bodies.extend(starting_with(blocks, &["override"]).map(|block| block.body));
        for rest in starting_with(blocks, &["table"]).map(|block| Heading::of(block.whole).rest) {
            bodies.push(if rest.after_words("before").is_some() { rest.first_line().1 } else { rest });
        }
        for paragraph in bodies.into_iter().flat_map(Region::paragraphs) {
            for text in rule_texts(calculus, paragraph).unwrap_or_default() {
                needs.note_rule(calculus, &text);
            }
        }
        needs.direct.retain(|&id| !calculus.implicit_params(id).is_empty());
        needs.calls.retain(|&(caller, callee)| {
            [caller, callee].iter().all(|&id| !calculus.implicit_params(id).is_empty())
        });
        needs
    }

    fn note_rule(&mut self, calculus: &Calculus, text: &RuleText) {
        let Ok(conclusion) = calculus.parse_rule_text(text.conclusion, Start::Premise) else { return };
        let Some((id, args)) = calculus.concluded(&conclusion) else { return };
        let call = if conclusion.kind == Kind::Equal { &conclusion.kids[0] } else { &conclusion };
        if calculus[id].form.map(Kind::Form).as_ref() == Some(&call.kind) {
            self.direct.insert(id);
        }
        // A rule whose inputs have the metavariables, as a pattern for a whole program may, passes on its own.
        let mut given = Vec::new();
        for input in calculus[id].select(&args, false).skip(calculus.implicit_params(id).len()) {
            input.walk(&mut |part| given.push(&part.kind));
        }
        let is_given = |param: &Param| given.contains(&&Kind::Meta(param.name.clone(), param.sort));
        if !calculus.implicit_params(id).iter().all(is_given) {
            self.note(calculus, id, &args[calculus.implicit_params(id).len()..]);
            self.note(calculus, id, &premises(calculus, text.premises));
        }
    }

    fn note(&mut self, calculus: &Calculus, id: RelationId, texts: &[Expr]) {
        for text in texts {
            text.walk(&mut |part| match part.kind {
                Kind::Meta(ref name, _)
                    if calculus.implicit_params(id).iter().any(|param| param.name == *name) =>
                {
                    self.direct.insert(id);
                }
                Kind::Form(form) if calculus.syntax[form].origin == FormOrigin::Declared => {
                    if let Role::Judgment(callee) | Role::Function(callee, _) = calculus.syntax[form].role {
                        self.calls.push((id, callee));
                    }
                }
                _ => {}
            });
        }
    }
}

fn premises(calculus: &Calculus, text: Option<Region>) -> Vec<Expr> {
    text.and_then(|text| calculus.parse_rule_text(text, Start::Premises).ok()).into_iter().collect()
}
