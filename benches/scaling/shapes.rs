//! The programs and goals whose length is varied.

const NOT: &str = "fun (b : bool) => if b then false else true";

/// A family of inputs, one of each length.
pub struct Shape {
    pub name: &'static str,
    pub calculus: &'static str,
    pub task: Task,
    /// The input with so many parts.
    pub input: fn(usize) -> String,
}

/// The name and the input of a shape.
type Template = (&'static str, fn(usize) -> String);

/// What to do with an input.
#[derive(Clone, Copy)]
pub enum Task {
    /// Run it to this value.
    Run(&'static str),
    /// Prove its goal, and write the derivation out.
    Prove,
}

/// Each calculus and task, with its shapes.
const GROUPS: [(&str, Task, &[Template]); 6] = [
    ("greff", Task::Run("true"), &GREFF_PROGRAMS),
    ("temporal-effects", Task::Run("()"), &TEMPORAL_PROGRAMS),
    ("gtt", Task::Run("tt"), &GTT_PROGRAMS),
    ("examples/ml", Task::Run("()"), &SEQUENCES),
    ("greff", Task::Prove, &GREFF_GOALS),
    ("gtt", Task::Prove, &GTT_GOALS),
];

const GREFF_PROGRAMS: [Template; 10] = [
    ("modules", |n| {
        let module = |i| {
            format!(
                "module M{} {{ import M{i}.f as g : bool -[]> bool; define f = fun (b : bool) => g b; }}\n",
                i + 1
            )
        };
        let last = format!("main {{ import M{n}.f : bool -[]> bool; f false }}");
        format!("module M0 {{ define f = {NOT}; }}\n{}{last}", each(n, module))
    }),
    ("definitions", |n| {
        let define = |i| format!("define f{} = fun (b : bool) => f{i} b;\n", i + 1);
        format!("main {{ define f0 = {NOT};\n{} f{n} false }}", each(n, define))
    }),
    ("exports", |n| {
        let define = |i| format!("define f{i} = {NOT};\n");
        format!("module A {{ {} }} main {{ import A.f0 : bool -[]> bool; f0 false }}", each(n, define))
    }),
    ("effects", |n| format!("main {{ {} true }}", each(n, |i| format!("effect e{i} : bool ~> bool;\n")))),
    ("let chain", |n| {
        let bind = |i| format!("let x{} = not x{i} in\n", i + 1);
        format!("main {{ define not = {NOT}; let x0 = true in {} x{n} }}", each(n, bind))
    }),
    ("nested calls", |n| {
        format!("main {{ define not = {NOT}; {}true{} }}", "not (".repeat(n), ")".repeat(n))
    }),
    ("else-if chain", |n| format!("main {{ {} true }}", "if false then false else\n".repeat(n))),
    ("handled operations", |n| {
        let handler = "to [] ! bool { ret x => x | ask(x, k) => k x }";
        let body = each(n, |i| format!("let x{} = handle raise ask(x{i}) {handler} in\n", i + 1));
        format!("main {{ effect ask : bool ~> bool; let x0 = true in {body} x{n} }}")
    }),
    ("nested handlers", |n| {
        let handler = " to [ask] ! bool { ret x => raise ask(x) | ask(x, k) => k x }\n";
        let nest = format!("{}true{}", "handle ".repeat(n), handler.repeat(n));
        format!(
            "main {{ effect ask : bool ~> bool; handle {nest} to [] ! bool {{ ret x => x | ask(x, k) => x }} }}"
        )
    }),
    ("distant uses", |n| {
        let binds = each(n, |i| format!("let x{i} = false in\n"));
        let uses = each(n, |i| format!("if x{i} then false else\n"));
        format!("main {{ {binds} {uses} true }}")
    }),
];

const TEMPORAL_PROGRAMS: [Template; 3] = [
    ("events in a row", |n| "ev[a];\n".repeat(n) + "()"),
    ("events with a claim", |n| format!("claim unit & (a*, bot) for {} ()", "ev[a];\n".repeat(n))),
    ("events in a loop", |n| {
        format!("(rec f (n : int) : unit = if n == 0 then () else (ev[a]; f (n - 1))) {n}")
    }),
];

const GTT_PROGRAMS: [Template; 3] = [
    ("binds to the right", |n| format!("bind x = ret tt; {} ret x", "bind x = ret x;\n".repeat(n))),
    ("binds to the left", |n| format!("{}ret tt{}", "bind x = ".repeat(n), "; ret x\n".repeat(n))),
    ("value lets", |n| format!("let x = tt; {} ret x", "let x = x;\n".repeat(n))),
];

const SEQUENCES: [Template; 1] = [("entries of a tuple", |n| {
    let names = |stem: &str| Vec::from_iter((0..n).map(|i| format!("{stem}{i}"))).join(", ");
    format!(
        "let ({}) = ({}) in let ({}) = ({}) in y0",
        names("x"),
        vec!["()"; n].join(", "),
        names("y"),
        names("x")
    )
})];

const GREFF_GOALS: [Template; 3] = [
    ("goal of conditionals", |n| {
        format!("goal g : {}true{} == true at [] ! bool;", "if true then ".repeat(n), " else false".repeat(n))
    }),
    ("goal of lets", |n| {
        format!("goal g : let x = true in {} x == true at [] ! bool;", "let x = x in\n".repeat(n))
    }),
    ("goal of calls", |n| {
        let calls = "(fun (b : bool) [] => b) (".repeat(n);
        format!("goal g : {calls}true{} == true at [] ! bool;", ")".repeat(n))
    }),
];

const GTT_GOALS: [Template; 1] = [("goal under binders", |n| {
    let binds = "bind x = force f;\n".repeat(n);
    format!("goal g f : U F 1 |- {binds} err[F 1] <= {binds} ret ();")
})];

/// Every shape.
pub fn shapes() -> Vec<Shape> {
    let mut shapes = Vec::new();
    for (calculus, task, templates) in GROUPS {
        shapes.extend(templates.iter().map(|&(name, input)| Shape { name, calculus, task, input }));
    }
    shapes
}

fn each(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}
