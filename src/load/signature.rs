//! The headings of `judgment` and `function` blocks: notation, modes and annotations.

use super::bind::{field_named, fields_named};
use super::calculus::Calculus;
use super::coinduction::make_coinductive;
use super::declare::{NOTATION_ANNOTATIONS, declare_form};
use super::dots::derive_sort;
use super::form_text::read_sequence;
use super::given::{parameters, premises_about};
use super::layout::{Heading, Region};
use super::lint;
use super::primitive::read_helpers;
use super::rule_text::{is_bar, rule_name};
use crate::calculus::{
    Closure, Derived, Param, Relation, RelationId, RelationKind, Role, SortKind, Sought, Syntax,
};
use crate::source::{Diagnostic, Sink};
use crate::term::Symbol;

/// A declared relation, with the parts of its block that need the whole grammar.
pub struct Signature<'f> {
    pub id: RelationId,
    /// The paragraphs of rules.
    pub body: Region<'f>,
    pub annotations: Vec<(Region<'f>, Region<'f>)>,
}

pub fn declare_relation<'f>(
    syntax: &mut Syntax,
    relations: &mut Vec<Relation>,
    block: Region<'f>,
) -> Result<Signature<'f>, Diagnostic> {
    let first = block.paragraphs()[0];
    let heading = Heading::named(first)?;
    let below_notation = heading.rest.lines().filter(|line| line.text() != ":").skip(1);
    let mut rules = below_notation.filter(|&line| rule_name(syntax, line).is_some());
    if let Some(rule) = first.lines().find(|&line| is_bar(syntax, line)).or_else(|| rules.next()) {
        return Err(rule.error("a blank line must come between a heading and its first rule"));
    }
    let name = Symbol::new(heading.name.text());
    if let Some(other) = relations.iter().find(|other| other.name == name) {
        let error = heading.name.error(format!("`{name}` is already declared at {}", other.place));
        return Err(error.note("to add rules to it, put them in a `table` block"));
    }
    if !heading.rest.text().starts_with(':') {
        return Err(heading.rest.error("expected `:` and the notation"));
    }
    let own = [
        "output",
        "declarative",
        "short",
        "presupposes",
        "evaluates",
        "visits",
        "repeats",
        "emits",
        "coinductive",
        "primitive",
    ];
    let (notation, annotations) =
        heading.rest.after(1).annotations(&[&own[..], &NOTATION_ANNOTATIONS].concat());
    // Annotations after a `short` belong to that short form.
    let mut groups = annotations.split(|(keyword, _)| keyword.text() == "short");
    let id = RelationId(relations.len() as u16);
    let (notation, result) = if block.after_words("function").is_some() {
        split_result(syntax, notation)?
    } else {
        (notation, None)
    };
    let role = result.as_ref().map_or(Role::Judgment(id), |result| Role::Function(id, result.sort));
    let form = declare_form(syntax, role, notation, groups.next().unwrap_or_default())?;
    let kind = if result.is_some() { RelationKind::Function } else { RelationKind::Judgment };
    let fields = syntax[form].fields.iter().map(|field| Param {
        name: field.name.clone(),
        sort: field.sort,
        is_output: false,
    });
    let mut relation =
        Relation::new(name, kind, Some(form), fields.chain(result).collect(), heading.name.place());
    for &(keyword, value) in &annotations {
        let is_function = matches!(role, Role::Function(..));
        match keyword.text() {
            "output" | "declarative" | "short" | "evaluates" | "visits" | "repeats" | "emits"
            | "presupposes"
                if is_function =>
            {
                return Err(keyword.error(format!("`{}` is for judgments, not functions", keyword.text())));
            }
            "output" => {
                for named in fields_named(syntax, &syntax[form], value)? {
                    relation.params[named.field].is_output = true;
                }
            }
            "declarative" => relation.kind = value.expect_end().map(|()| RelationKind::Declarative)?,
            "short" => {
                let short = declare_form(syntax, role, value, groups.next().unwrap_or_default())?;
                let count =
                    |name: &Symbol| relation.params.iter().filter(|param| param.name == *name).count();
                if relation.params.iter().any(|param| count(&param.name) > 1)
                    || syntax[short].fields.iter().any(|field| count(&field.name) == 0)
                {
                    return Err(value.error(
                        "a short form uses only metavariables of the full notation, which must all differ",
                    ));
                }
            }
            _ => {}
        }
    }
    let kinds = ["declarative", "primitive", "evaluates", "visits", "repeats"];
    if let Some((second, _)) = annotations.iter().filter(|(word, _)| kinds.contains(&word.text())).nth(1) {
        return Err(second.error(format!("a judgment takes only one of: {}", kinds.join(", "))));
    }
    if let Some(&(_, value)) = annotations.iter().find(|(keyword, _)| keyword.text() == "primitive") {
        relation.kind = RelationKind::Primitive(Symbol::new(value.first_word().0.text()));
    }
    if let Some(&(_, label)) = annotations.iter().find(|(keyword, _)| keyword.text() == "emits") {
        let index = field_named(&syntax[form], label)?;
        let is_list = syntax.collection(relation.params[index].sort).is_some_and(|list| !list.keyed);
        if !is_list || relation.params.iter().rposition(|param| param.is_output) != Some(index) {
            return Err(label.error("what a step emits is its last output, and a list"));
        }
        relation.emits = true;
    }
    if relation.is_declarative() && relation.params.iter().any(|param| param.is_output) {
        return Err(heading.name.error("a declarative judgment has no outputs"));
    }
    relations.push(relation);
    Ok(Signature { id, body: block.around(first).1, annotations })
}

fn split_result<'f>(
    syntax: &mut Syntax,
    text: Region<'f>,
) -> Result<(Region<'f>, Option<Param>), Diagnostic> {
    let malformed = || {
        text.error("a function is declared as its notation, `=`, and a metavariable for the result")
            .note("a blank line comes before the first clause")
    };
    let at = text.text().rfind('=').filter(|_| !text.text().contains('\n')).ok_or_else(malformed)?;
    let name = text.after(at + 1).text();
    let sort = if syntax.indices.is_empty() || !(name.contains("...") || name.contains('…')) {
        syntax.metavariable(name).ok_or_else(malformed)?
    } else {
        let sort = derive_sort(syntax, "result", Derived::Result, SortKind::Tree, text.after(at + 1).place());
        read_sequence(syntax, sort, text.after(at + 1))?.ok_or_else(malformed)?;
        sort
    };
    Ok((text.slice(0, at), Some(Param { name: syntax.spelling_of(name), sort, is_output: true })))
}

/// Reads the annotations that refer to other relations.
pub fn complete(calculus: &mut Calculus, signature: &Signature, sink: &mut Sink) {
    let (id, mut is_faulty) = (signature.id, false);
    // Whether a judgment can be coinductive depends on its other annotations.
    let (last, first): (Vec<_>, Vec<_>) =
        signature.annotations.iter().partition(|(keyword, _)| keyword.text() == "coinductive");
    sink.each(first.into_iter().chain(last), |(keyword, value), _| {
        annotate(calculus, id, keyword, value).inspect_err(|_| is_faulty = true)
    });
    if let Some(form) = calculus[id].form.filter(|_| is_faulty) {
        lint::lose(&calculus.syntax[form], sink);
    }
}

fn annotate(
    calculus: &mut Calculus,
    id: RelationId,
    keyword: Region,
    value: Region,
) -> Result<(), Diagnostic> {
    match keyword.text() {
        word @ ("evaluates" | "visits" | "repeats") => {
            let sought = match word {
                "evaluates" => Sought::LastState,
                "visits" => Sought::EveryState,
                _ => Sought::Cycle,
            };
            let closure = Closure { step: value.locate(calculus.relation_named(value.text()))?, sought };
            check_closure(calculus, id, closure).map_err(|message| value.error(message))?;
            let relation = &mut calculus.definition.relations[id];
            (relation.kind, relation.helpers) = (RelationKind::Closure(closure), vec![closure.step]);
        }
        "primitive" => calculus.definition.relations[id].helpers = read_helpers(calculus, id, value)?,
        "presupposes" => {
            let presupposition = premises_about(calculus, &parameters(&calculus[id]), value)?;
            calculus.definition.relations[id].presupposes = Some(presupposition);
        }
        "coinductive" => {
            let binder = value.after_words("by");
            if binder.is_none() {
                value.expect_end()?;
            }
            make_coinductive(calculus, id, keyword, binder)?;
        }
        _ => {}
    }
    Ok(())
}

fn check_closure(
    calculus: &Calculus,
    id: RelationId,
    Closure { step, sought }: Closure,
) -> Result<(), &'static str> {
    if id == step || !matches!(calculus[step].kind, RelationKind::Judgment | RelationKind::Function) {
        return Err("only a judgment or function with rules and modes can be repeated");
    }
    let (inputs, outputs) = (calculus.base_sorts(step, false), calculus.base_sorts(step, true));
    let (state, label) = outputs.split_at(calculus[step].state_width());
    if state.is_empty() || !inputs.ends_with(state) {
        return Err("to be repeated, a judgment's outputs must have the sorts of its last inputs");
    }
    let (same_inputs, own) = (calculus.base_sorts(id, false) == inputs, calculus.base_sorts(id, true));
    let shown = if label.is_empty() { state.to_vec() } else { label.repeat(2) };
    match sought {
        Sought::Cycle if same_inputs && (own.is_empty() || own == shown) => Ok(()),
        Sought::Cycle => Err("this judgment must have the inputs of the step, and as outputs \
             nothing, the state, or if the step emits, two lists of labels"),
        _ if same_inputs && own == outputs => Ok(()),
        _ => Err("the two judgments must have the same inputs and outputs"),
    }
}
