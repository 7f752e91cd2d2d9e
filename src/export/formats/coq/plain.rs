//! A copy of a calculus in which everything is said by plain rules. What the engine does on its own gets rules here:
//! the order of a function's clauses, presuppositions, the splitting of contexts, and the repetition of a step.

use super::totality::{Totality, may_escape};
use crate::calculus::{
    Closure, Coinduction, Definition, Expr, Kind, Knot, Meta, Param, Pat, Relation, RelationId, RelationKind,
    Rule, RuleId, Slot, SortKind, Sought, Subgoal, SubgoalKind, add_slots, mark_shared, may_overlap,
};
use crate::certify::Procedures;
use crate::load::Calculus;
use crate::term::{SortId, Symbol, Term};
use std::collections::{BTreeMap, BTreeSet};

/// That copy. The calculus's own relations and rules keep their numbers.
pub struct Plain {
    pub definition: Definition,
    /// For each sort of contexts, the relation of a context, its filling and the whole.
    pub plugs: BTreeMap<SortId, RelationId>,
    /// For each judgment with presuppositions, the one rule that states them.
    pub presupposed: BTreeMap<RelationId, RuleId>,
    /// The rules that are exported and must not be run.
    pub unrun: Vec<RuleId>,
    /// The functions that have a result wherever they end.
    pub total: BTreeSet<RelationId>,
    /// What each added relation means.
    pub remarks: BTreeMap<RelationId, String>,
}

/// A rule in the making.
#[derive(Default)]
struct Draft {
    metas: Vec<Meta>,
    goals: Vec<Subgoal>,
}

impl Draft {
    fn variable(&mut self, name: &Symbol, sort: SortId) -> Pat {
        self.metas.push(Meta { name: Some(name.clone()), sort, is_binder: false });
        Pat::Var(self.metas.len() as Slot - 1)
    }

    fn variables<'p>(&mut self, params: impl IntoIterator<Item = &'p Param>) -> Vec<Pat> {
        params.into_iter().map(|param| self.variable(&param.name, param.sort)).collect()
    }

    fn computed(&mut self, sort: SortId, kind: impl FnOnce(Pat) -> SubgoalKind) -> Pat {
        self.metas.push(Meta { name: None, sort, is_binder: false });
        let result = Pat::Var(self.metas.len() as Slot - 1);
        self.goals.push(Subgoal::unwritten(kind(result.clone())));
        result
    }

    fn call(&mut self, calculus: &Definition, id: RelationId, inputs: &[Pat], outputs: &[Pat]) {
        self.goals.push(Subgoal::unwritten(SubgoalKind::Call(id, arguments(&calculus[id], inputs, outputs))));
    }
}

fn arguments(relation: &Relation, inputs: &[Pat], outputs: &[Pat]) -> Vec<Pat> {
    let (mut inputs, mut outputs) = (inputs.iter(), outputs.iter());
    relation
        .params
        .iter()
        .filter_map(|it| if it.is_output { outputs.next() } else { inputs.next() })
        .cloned()
        .collect()
}

fn replacing(pat: &Pat, old: &Pat, new: &Pat) -> Pat {
    match pat {
        _ if pat == old => new.clone(),
        Pat::Node(form, kids) => Pat::Node(*form, kids.iter().map(|kid| replacing(kid, old, new)).collect()),
        Pat::Cons(parts) => Pat::Cons(Box::new(parts.each_ref().map(|part| replacing(part, old, new)))),
        _ => pat.clone(),
    }
}

impl Plain {
    pub fn of(calculus: &Calculus) -> Plain {
        let totality = Totality::of(calculus);
        let (definition, plugs, total) =
            (calculus.definition.clone(), BTreeMap::new(), totality.total.clone());
        let mut plain = Plain {
            definition,
            plugs,
            presupposed: BTreeMap::new(),
            unrun: Vec::new(),
            total,
            remarks: BTreeMap::new(),
        };
        plain.add_plugs(calculus);
        for id in calculus.relation_ids() {
            match &calculus[id].kind {
                RelationKind::Function => plain.order_clauses(calculus, id, &totality),
                RelationKind::Closure(closure) => plain.add_repetition(id, *closure),
                RelationKind::Primitive(name) if name.as_str() == "shown" => {
                    let mut draft = Draft::default();
                    let [inputs, outputs] = [false, true]
                        .map(|it| draft.variables(calculus[id].select(&calculus[id].params, it)));
                    draft.call(calculus, calculus[id].helpers[0], &inputs, &outputs);
                    plain.add_rule(id, "intro", draft, &inputs, &outputs);
                }
                _ => {}
            }
            plain.add_presuppositions(calculus, id);
            if let Some(Coinduction::Ties(knot)) = calculus[id].coinduction {
                plain.add_unfolding(id, knot);
            }
        }
        plain
    }

    /// The rules of `id` that are exported.
    pub fn rules(&self, id: RelationId) -> impl Iterator<Item = RuleId> {
        let unrun = self.unrun.iter().filter(move |&&rule| self.definition[rule].relation == id);
        self.definition[id]
            .rules
            .iter()
            .chain(unrun)
            .copied()
            .filter(|&rule| !self.definition[rule].is_failing())
    }

    /// Adds a judgment that is like `like`, but for its name and parameters.
    fn add_relation(
        &mut self,
        name: &str,
        like: RelationId,
        params: Vec<Param>,
        remark: String,
    ) -> RelationId {
        let place = self.definition[like].place.clone();
        let id = self.definition.relations.push(Relation::new(
            Symbol::new(name),
            RelationKind::Judgment,
            None,
            params,
            place,
        ));
        self.remarks.insert(id, remark);
        id
    }

    fn add_rule(
        &mut self,
        id: RelationId,
        suffix: &str,
        mut draft: Draft,
        inputs: &[Pat],
        outputs: &[Pat],
    ) -> RuleId {
        let (relation, mut visible) = (&self.definition[id], BTreeSet::new());
        let head = arguments(relation, inputs, outputs);
        head.iter().for_each(|pat| add_slots(pat, &mut visible));
        mark_shared(&mut draft.goals, &mut visible);
        self.definition.add_rule(Rule {
            name: Symbol::new(&format!("{}_{suffix}", relation.name)),
            relation: id,
            premises: Vec::new(),
            conclusion: Expr::new(Kind::Elided, Vec::new()),
            has_bar: false,
            is_derived: true,
            place: relation.place.clone(),
            metas: draft.metas,
            head,
            goals: draft.goals,
        })
    }

    /// Gives each context that has frames a rule for each, which follows the path to its hole.
    fn add_plugs(&mut self, calculus: &Definition) {
        let mut framed = Vec::new();
        for (&sort, &test) in &calculus.tests {
            let (own, context) = (&calculus.syntax[sort], calculus.context(sort));
            let SortKind::Context { hole } = own.kind else { continue };
            let param = |sort, is_output| Param { name: Symbol::new("M"), sort, is_output };
            let params = vec![param(own.base, true), param(hole, true), param(own.base, false)];
            let remark =
                format!("A context of sort {}, a term for its hole, and the two together.", own.name);
            let id = context.splitting.unwrap_or_else(|| self.add_relation("", test, params, String::new()));
            self.definition.relations[id].name = Symbol::new(&format!("plug_{}", own.name));
            self.remarks.insert(id, remark);
            self.plugs.insert(sort, id);
            framed.extend(context.splitting.is_none().then_some((sort, hole, id)));
        }
        for (sort, hole, id) in framed {
            let filling = |draft: &mut Draft| draft.variable(&Symbol::new("filling"), hole);
            if calculus.context(sort).has_hole {
                let mut draft = Draft::default();
                let filling = filling(&mut draft);
                self.add_rule(
                    id,
                    "hole",
                    draft,
                    std::slice::from_ref(&filling),
                    &[Pat::Const(Term::Hole), filling.clone()],
                );
            }
            for (number, frame) in (1..).zip(&calculus.context(sort).frames) {
                let rule = &calculus[frame.rule];
                let slot = rule
                    .metas
                    .iter()
                    .position(|meta| meta.sort == frame.inner)
                    .expect("a frame has a context");
                let inner = Pat::Var(slot as Slot);
                let is_inner_test = |goal: &Subgoal| matches!(&goal.kind, SubgoalKind::Call(_, args) if args[..] == [inner.clone()]);
                let goals = rule.goals.iter().filter(|goal| !is_inner_test(goal)).cloned().collect();
                let mut draft = Draft { metas: rule.metas.clone(), goals };
                let filling = filling(&mut draft);
                let filled = draft.variable(&Symbol::new("filled"), calculus.syntax.base(frame.inner));
                let whole = replacing(&rule.head[0], &inner, &filled);
                draft.goals.push(Subgoal::unwritten(SubgoalKind::Plug(
                    frame.inner,
                    [inner, filling.clone(), filled],
                )));
                self.add_rule(id, &number.to_string(), draft, &[whole], &[rule.head[0].clone(), filling]);
            }
        }
    }

    /// Lets each clause of the function `id` deny that an earlier one applies, where the two may overlap.
    fn order_clauses(&mut self, calculus: &Calculus, id: RelationId, totality: &Totality) {
        let clauses =
            Vec::from_iter(calculus[id].rules.iter().copied().filter(|&rule| !calculus[rule].is_failing()));
        let inputs = |rule: RuleId| &calculus[rule].head[..calculus[id].params.len() - 1];
        let mut applies = BTreeMap::new();
        for (at, &clause) in clauses.iter().enumerate() {
            for &earlier in
                clauses[..at].iter().filter(|&&earlier| may_overlap(inputs(earlier), inputs(clause)))
            {
                let relation =
                    *applies.entry(earlier).or_insert_with(|| self.add_applies(calculus, earlier, totality));
                let result = self.definition[relation].params.last().filter(|param| param.is_output).cloned();
                let (rule, mut shared) = (&mut self.definition.rules[clause], BTreeSet::new());
                let mut args = inputs(clause).to_vec();
                args.iter().for_each(|pat| add_slots(pat, &mut shared));
                if let Some(result) = result {
                    args.push(Pat::Var(rule.metas.len() as Slot));
                    rule.metas.push(Meta { name: None, sort: result.sort, is_binder: false });
                }
                let denied = SubgoalKind::Not(vec![Subgoal::unwritten(SubgoalKind::Call(relation, args))]);
                rule.goals.push(Subgoal { shared: Vec::from_iter(shared), ..Subgoal::unwritten(denied) });
            }
        }
    }

    /// The judgment that `clause` applies to some inputs.
    fn add_applies(&mut self, calculus: &Calculus, clause: RuleId, totality: &Totality) -> RelationId {
        let (rule, flow) = (&calculus[clause], Procedures::flows(calculus).of(calculus, clause));
        let mut params = calculus[rule.relation].params.clone();
        // A clause whose result lets a bound name escape does not apply, and only the result can tell.
        let needs_result = flow.confined.iter().any(|&name| may_escape(calculus, rule, name));
        params.truncate(params.len() - usize::from(!needs_result));
        let (head, remark) =
            (rule.head[..params.len()].to_vec(), format!("The inputs to which {} applies.", rule.name));
        let relation = self.add_relation(&format!("{}_applies", rule.name), rule.relation, params, remark);
        let goals = if needs_result { rule.goals.clone() } else { totality.conditions(rule) };
        let name = Symbol::new(&format!("{}_applies_intro", rule.name));
        self.definition.add_rule(Rule {
            name,
            relation,
            head,
            goals,
            is_derived: !needs_result,
            ..rule.clone()
        });
        relation
    }

    fn add_presuppositions(&mut self, calculus: &Definition, id: RelationId) {
        let Some(clause) = &calculus[id].presupposes else { return };
        let remark = format!("What every instance of {} presupposes.", calculus[id].name);
        let relation = self.add_relation(
            &format!("{}_presupposes", calculus[id].name),
            id,
            calculus[id].params.clone(),
            remark,
        );
        let args = Vec::from_iter((0..calculus[id].params.len() as Slot).map(Pat::Var));
        let draft = Draft { metas: clause.metas.clone(), goals: clause.goals.clone() };
        let rule = self.add_rule(relation, "intro", draft, &args, &[]);
        self.presupposed.insert(id, rule);
        for &rule in &calculus[id].rules {
            let rule = &mut self.definition.rules[rule];
            rule.goals.push(Subgoal::unwritten(SubgoalKind::Call(relation, rule.head.clone())));
        }
    }

    /// Lets a result of `id` be a term that contains itself, wherever its unfolding is one.
    fn add_unfolding(&mut self, id: RelationId, knot: Knot) {
        let (relation, mut draft) = (&self.definition[id], Draft::default());
        let [inputs, body] = [false, true].map(|it| draft.variables(relation.select(&relation.params, it)));
        let sort = self.definition.base_sorts(id, true)[0];
        let name = draft.variable(&self.definition.syntax[knot.name].stems[0], knot.name);
        let binder = draft.metas.len() - 1;
        draft.metas[binder].is_binder = true;
        let tied = Pat::Node(knot.binder, vec![Pat::Bind(binder as Slot, Box::new(body[0].clone()))]);
        let unfolded = draft.computed(sort, |it| {
            SubgoalKind::Substitute(knot.variable, [body[0].clone(), tied.clone(), name, it])
        });
        draft.call(&self.definition, id, &inputs, &[unfolded]);
        let rule = self.add_rule(id, "unfold", draft, &inputs, &[tied]);
        self.definition.relations[id].rules.pop();
        self.unrun.push(rule);
        self.remarks.insert(id, "Its results are taken up to the unfolding of recursive terms.".to_owned());
    }

    /// Gives rules to `id`, which repeats a step.
    fn add_repetition(&mut self, id: RelationId, Closure { step, sought }: Closure) {
        let own = self.definition[step].clone();
        let (width, labels) = (own.state_width(), own.select(&own.params, true).last().filter(|_| own.emits));
        let start = |draft: &mut Draft| {
            let inputs = draft.variables(own.select(&own.params, false));
            (inputs[..inputs.len() - width].to_vec(), inputs[inputs.len() - width..].to_vec())
        };
        let outputs = |draft: &mut Draft| draft.variables(own.select(&own.params, true));
        let joined = |draft: &mut Draft, first: &[Pat], second: &[Pat]| {
            let append = |it| SubgoalKind::Append([first[width].clone(), second[width].clone(), it]);
            Vec::from_iter(labels.map(|labels| draft.computed(labels.sort, append)))
        };
        let mut draft = Draft::default();
        let (fixed, state) = start(&mut draft);
        let from = |state: &[Pat]| [&fixed[..], &state[..width]].concat();
        let has_outputs = self.definition[id].params.iter().any(|param| param.is_output);
        if sought == Sought::Cycle && has_outputs {
            let remark = format!("Any number of steps of {}.", own.name);
            let steps = self.add_relation(&format!("{}_steps", own.name), step, own.params.clone(), remark);
            self.add_repetition(steps, Closure { step, sought: Sought::EveryState });
            let [again, next, mut last] = [(); 3].map(|()| outputs(&mut draft));
            last[..width].clone_from_slice(&again[..width]);
            draft.call(&self.definition, steps, &from(&state), &again);
            draft.call(&self.definition, step, &from(&again), &next);
            draft.call(&self.definition, steps, &from(&next), &last);
            let shown =
                if own.emits { [&again[width..], &joined(&mut draft, &next, &last)].concat() } else { again };
            self.remarks.insert(id, "A cycle counts only if the whole state comes again.".to_owned());
            self.add_rule(id, "cycle", draft, &from(&state), &shown);
            return;
        }
        if sought == Sought::Cycle {
            self.definition.relations[id].coinduction = Some(Coinduction::Assumes);
            self.remarks.insert(id, "It holds of every endless evaluation.".to_owned());
        } else {
            let mut done = Draft::default();
            start(&mut done);
            if sought == Sought::LastState {
                let next = outputs(&mut done);
                done.call(&self.definition, step, &from(&state), &next);
                done.goals = vec![Subgoal::unwritten(SubgoalKind::Not(std::mem::take(&mut done.goals)))];
            }
            let last = Vec::from_iter(state.iter().cloned().chain(labels.map(|_| Pat::Const(Term::Empty))));
            self.add_rule(id, "done", done, &from(&state), &last);
        }
        let next = outputs(&mut draft);
        let last = if has_outputs { outputs(&mut draft) } else { Vec::new() };
        draft.call(&self.definition, step, &from(&state), &next);
        draft.call(&self.definition, id, &from(&next), &last);
        let shown =
            if has_outputs { [&last[..width], &joined(&mut draft, &next, &last)].concat() } else { last };
        self.add_rule(id, "step", draft, &from(&state), &shown);
    }
}
