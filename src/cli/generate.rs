//! `greff gen`.

use super::output::{Status, say, warn};
use super::{Finished, load};
use crate::check::{Tester, obstacle};
use crate::notation::Quoter;
use crate::source::Diagnostic;
use crate::spec::{Calculus, Property, RelationKind};
use serde_json::{Map, json};

#[derive(clap::Args)]
pub struct Arguments {
    /// A bundled calculus, or the path of a rule file or folder
    calculus: String,
    /// The name of a judgment, or what a `for all` clause may say. Several are generated in order
    /// [default: the clauses of the first property]
    judgment: Vec<String>,
    /// Print the cases of this property
    #[arg(long, value_name = "NAME", conflicts_with = "judgment")]
    property: Option<String>,
    /// How many instances to print
    #[arg(long, value_name = "N", default_value_t = 10, visible_alias = "count")]
    cases: u64,
    /// Every instance follows from this and its number
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// About how many recursive rules the largest instances use [default: 20, or the property's size]
    #[arg(long, value_name = "N")]
    size: Option<u16>,
    /// Print one JSON object for each instance
    #[arg(long)]
    json: bool,
}

/// `text`, or the notation of the judgment or function that it names.
fn clause(calculus: &Calculus, text: &str) -> Result<String, Diagnostic> {
    let is_word = !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || c == '-');
    let relation = match calculus.relation_named(text) {
        Ok(id) => &calculus[id],
        Err(error) if is_word && calculus.syntax.metavariable(text).is_none() => return Err(error),
        Err(_) => return Ok(text.to_owned()),
    };
    let Some(form) = relation.form.map(|form| &calculus.syntax[form]) else { return Ok(text.to_owned()) };
    let has_result =
        matches!(relation.kind, RelationKind::Function) || relation.params.len() > form.fields.len();
    let result = relation.params.last().filter(|_| has_result);
    Ok(form.text() + &result.map_or(String::new(), |result| format!(" = {}", result.name)))
}

pub fn generate(arguments: &Arguments) -> Finished {
    let calculus = load(&arguments.calculus)?;
    if !arguments.judgment.is_empty() {
        let clauses =
            arguments.judgment.iter().map(|text| clause(&calculus, text)).collect::<Result<Vec<_>, _>>()?;
        return Ok(print(&calculus, &calculus.property_of_instances(&clauses)?, arguments));
    }
    let name = arguments.property.as_deref().or(calculus.properties().next().map(|(name, _)| name));
    let subject =
        calculus.subject(name.ok_or_else(|| Diagnostic::new("name a judgment to generate instances of"))?)?;
    let (calculus, property) = subject.parts();
    Ok(print(calculus, property, arguments))
}

fn print(calculus: &Calculus, property: &Property, arguments: &Arguments) -> Status {
    let mut tester = Tester::new(calculus, property, arguments.seed, None).asking(crate::prove::oracle);
    tester.size = arguments.size.map_or(property.size, u32::from);
    // The first cases of a run are kept small, and these should be typical.
    let first = u64::from(tester.size) * property.roots.len().max(1) as u64;
    for index in (first..).take(arguments.cases.try_into().unwrap_or(usize::MAX)) {
        let (values, statements) = match tester.instance(index) {
            Ok(instance) => instance,
            Err(found) => {
                let reason = found.map_or("no instance meets the assumptions".to_owned(), |found| {
                    obstacle(calculus, property, found)
                });
                warn(&Diagnostic::new("no instance was found").note(reason));
                return Status::Undecided;
            }
        };
        let mut quoter = Quoter::new(&calculus.syntax, statements.iter().flat_map(|found| found.args.iter()));
        let judgments: Vec<String> = statements
            .iter()
            .map(|found| calculus.syntax.show(&found.quote(calculus, &mut quoter)))
            .collect();
        let values = tester.show(&values);
        if arguments.json {
            let values: Map<_, _> = values.into_iter().map(|(label, value)| (label, json!(value))).collect();
            say(json!({ "case": index, "judgments": judgments, "values": values }));
        } else if judgments.is_empty() {
            say(values.into_iter().map(|(_, value)| value).collect::<Vec<_>>().join("    "));
        } else {
            say(judgments.join("    "));
        }
    }
    Status::AsClaimed
}
