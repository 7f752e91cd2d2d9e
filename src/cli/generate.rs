//! `greff gen`.

use super::Finished;
use super::console::Console;
use super::output::{Status, say};
use crate::calculus::RelationKind;
use crate::check::{Property, Sample, Sampling, Subject, Tester, describe_obstacle, property_of_instances};
use crate::engine::Flow;
use crate::generate::{Enumeration, Obstacle};
use crate::load::Calculus;
use crate::prove::BuiltInProver;
use crate::source::Diagnostic;
use serde_json::{Map, json};

/// How many instances are drawn unless told otherwise.
const CASES: u64 = 10;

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
    pub json: bool,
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
    let declared = relation.form.map_or(form, |full| &calculus.syntax[calculus.syntax.declared(full)]);
    Ok(declared.text() + &result.map_or(String::new(), |result| format!(" = {}", result.name)))
}

pub fn generate(console: &Console, arguments: &Arguments) -> Finished {
    let calculus = console.load(&arguments.calculus)?;
    if !arguments.judgment.is_empty() {
        let clauses =
            arguments.judgment.iter().map(|text| clause(&calculus, text)).collect::<Result<Vec<_>, _>>()?;
        return print(console, &calculus, &property_of_instances(&calculus, &clauses)?, arguments);
    }
    let name = arguments.property.as_deref().or(calculus.properties().next().map(|(name, _)| name));
    let name = name.ok_or_else(|| Diagnostic::new("name a judgment to generate instances of"))?;
    let subject = Subject::find(&calculus, &BuiltInProver, name)?;
    print(console, subject.calculus(), subject.property(), arguments)
}

fn print(console: &Console, calculus: &Calculus, property: &Property, arguments: &Arguments) -> Finished {
    let tester = Tester::new(calculus, property, arguments.seed, None).asking(&BuiltInProver);
    let mut sampling = Sampling::new(tester, arguments.size.map_or(property.size, u32::from));
    let shortfall = match arguments.exhaustive {
        Some(size) => {
            let Some(enumeration) = Enumeration::new(calculus, property, size.into(), None)? else {
                return Ok(Status::Undecided);
            };
            let mut left = arguments.cases.unwrap_or(u64::MAX);
            let halt = sampling.enumerate(&enumeration, |sampling, sample| {
                if left == 0 {
                    return Flow::Stop;
                }
                left -= 1;
                say(line(sampling, &sample, arguments.json));
                Flow::Continue
            });
            halt.map(|halt| Diagnostic::new("there may be other instances").note(halt.describe(calculus)))
        }
        None => print_drawn(&mut sampling, arguments).err().map(|obstacle| {
            Diagnostic::new("no instance was found").note(match obstacle {
                Some(obstacle) => describe_obstacle(calculus, property, obstacle),
                None => "no instance meets the assumptions".to_owned(),
            })
        }),
    };
    let Some(shortfall) = shortfall else { return Ok(Status::AsClaimed) };
    console.warn(&shortfall);
    Ok(Status::Undecided)
}

fn print_drawn(sampling: &mut Sampling, arguments: &Arguments) -> Result<(), Option<Obstacle>> {
    let first = sampling.first_typical();
    for index in first..first.saturating_add(arguments.cases.unwrap_or(CASES)) {
        let sample = sampling.draw(index)?;
        say(line(sampling, &sample, arguments.json));
    }
    Ok(())
}

fn line(sampling: &Sampling, sample: &Sample, as_json: bool) -> String {
    let (judgments, values) = (sampling.show_judgments(sample), sampling.show_drawn(sample));
    if as_json {
        let values: Map<_, _> = values.into_iter().map(|(label, value)| (label, json!(value))).collect();
        json!({ "case": sample.index, "judgments": judgments, "values": values }).to_string()
    } else if judgments.is_empty() {
        values.into_iter().map(|(_, value)| value).collect::<Vec<_>>().join("    ")
    } else {
        judgments.join("    ")
    }
}
