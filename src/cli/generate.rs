//! `greff gen`.

use super::output::{Status, say, warn};
use super::{Finished, load};
use crate::calculus::RelationKind;
use crate::check::{Property, Tester, Values, obstacle};
use crate::engine::{Flow, Statement};
use crate::generate::Enumeration;
use crate::load::Calculus;
use crate::notation::Quoter;
use crate::source::Diagnostic;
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
    /// How many instances to print [default: 10, or with --exhaustive all]
    #[arg(long, value_name = "N", visible_alias = "count")]
    cases: Option<u64>,
    /// Print every instance whose values have at most this size, and draw none
    #[arg(long, value_name = "SIZE", conflicts_with_all = ["seed", "size"])]
    exhaustive: Option<u16>,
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
        return print(&calculus, &calculus.property_of_instances(&clauses)?, arguments);
    }
    let name = arguments.property.as_deref().or(calculus.properties().next().map(|(name, _)| name));
    let subject =
        calculus.subject(name.ok_or_else(|| Diagnostic::new("name a judgment to generate instances of"))?)?;
    let (calculus, property) = subject.parts();
    print(calculus, property, arguments)
}

fn print(calculus: &Calculus, property: &Property, arguments: &Arguments) -> Finished {
    let mut tester = Tester::new(calculus, property, arguments.seed, None).asking(crate::prove::oracle);
    if let Some(size) = arguments.exhaustive {
        let mut left = arguments.cases.unwrap_or(u64::MAX);
        let Some(enumeration) = Enumeration::new(calculus, property, size.into(), None)? else {
            return Ok(Status::Undecided);
        };
        let undecided = tester.instances(&enumeration, |tester, index, instance| {
            let Some(fewer) = left.checked_sub(1) else { return Flow::Stop };
            left = fewer;
            say(line(calculus, tester, index, instance, arguments.json));
            Flow::Continue
        });
        let Some(halt) = undecided else { return Ok(Status::AsClaimed) };
        warn(&Diagnostic::new("there may be other instances").note(halt.describe(calculus)));
        return Ok(Status::Undecided);
    }
    tester.size = arguments.size.map_or(property.size, u32::from);
    // The first cases of a run are kept small, and these should be typical.
    let first = u64::from(tester.size) * property.roots.len().max(1) as u64;
    for index in (first..).take(arguments.cases.unwrap_or(10).try_into().unwrap_or(usize::MAX)) {
        match tester.instance(index) {
            Ok(instance) => say(line(calculus, &tester, index, instance, arguments.json)),
            Err(found) => {
                let reason = found.map_or("no instance meets the assumptions".to_owned(), |found| {
                    obstacle(calculus, property, found)
                });
                warn(&Diagnostic::new("no instance was found").note(reason));
                return Ok(Status::Undecided);
            }
        }
    }
    Ok(Status::AsClaimed)
}

fn line(
    calculus: &Calculus,
    tester: &Tester,
    index: u64,
    (values, statements): (Values, Vec<Statement>),
    as_json: bool,
) -> String {
    let mut quoter = Quoter::new(&calculus.syntax, statements.iter().flat_map(|found| found.args.iter()));
    let judgments: Vec<String> =
        statements.iter().map(|found| calculus.syntax.show(&found.quote(calculus, &mut quoter))).collect();
    let values = tester.show(&values);
    if as_json {
        let values: Map<_, _> = values.into_iter().map(|(label, value)| (label, json!(value))).collect();
        json!({ "case": index, "judgments": judgments, "values": values }).to_string()
    } else if judgments.is_empty() {
        values.into_iter().map(|(_, value)| value).collect::<Vec<_>>().join("    ")
    } else {
        judgments.join("    ")
    }
}
