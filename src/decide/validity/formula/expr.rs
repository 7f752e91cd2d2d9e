//! Terms, formulas and sets of traces, as one kind of tree. It is locally nameless, so equality is
//! equality up to renaming.
//!
//! A formula also serves as a set: of every trace if it is true, and of none if it is false. A trace
//! serves as the set of itself. So `And`, `Or`, `Not` and `Exists` are also the operations on sets.

use super::trace::Trace;
use crate::term::with_stack;
use rustc_hash::{FxHashMap, FxHashSet, FxHasher};
use smallvec::SmallVec;
use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sort {
    Unit,
    Bool,
    Int,
    /// Infinitely many values, of which only equality is known.
    Constant,
    Word,
    Stream,
    Predicate,
}

impl Sort {
    pub fn is_trace(self) -> bool {
        matches!(self, Sort::Word | Sort::Stream)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var {
    id: u64,
    pub sort: Sort,
}

impl Var {
    pub fn fresh(sort: Sort) -> Var {
        thread_local!(static LAST: Cell<u64> = const { Cell::new(0) });
        LAST.set(LAST.get() + 1);
        Var { id: LAST.get(), sort }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Var(Var),
    Bound(u32),
    Unit,
    Bool(bool),
    Int(i64),
    Constant(i64),
    Trace(Trace),
    Add,
    Multiply,
    /// Rounds towards zero.
    Divide,
    Remainder,
    /// A formula and two integers.
    If,
    /// Of anything but traces.
    Equal,
    AtMost,
    Not,
    And,
    Or,
    Exists(Sort),
    /// A trace and a set.
    Member,
    /// All but the last are sets of words.
    Concat,
    Star,
    /// Infinitely many non-empty words of a set.
    Omega,
    /// A set and an integer; the empty word unless that is positive.
    Power,
    /// A word and a set: what may follow the word.
    Quotient,
    /// The traces of which a formula holds, where nothing better is known.
    Such(Sort),
    /// A predicate and all its arguments but the trace: the set of those traces.
    Call,
    Lambda(Sort),
    /// Binds a predicate in `Lambda`s around a set of traces of this sort.
    Fix {
        greatest: bool,
        of: Sort,
    },
}

impl Op {
    /// The sort of the variable that it binds.
    pub fn binds(&self) -> Option<Sort> {
        match *self {
            Op::Exists(sort) | Op::Such(sort) | Op::Lambda(sort) => Some(sort),
            Op::Fix { .. } => Some(Sort::Predicate),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub struct Node {
    pub op: Op,
    pub kids: Vec<Expr>,
    /// Its free variables, oldest first.
    pub free: SmallVec<[Var; 2]>,
    /// Whether, as a set, it may hold some traces and not others.
    pub is_set: bool,
    pub height: u32,
    /// Counts a shared part each time.
    pub size: u32,
    /// How many enclosing binders it refers to.
    loose: u32,
    hash: u64,
}

impl Drop for Node {
    fn drop(&mut self) {
        if self.height > 32 {
            with_stack(|| self.kids.clear());
        }
    }
}

#[derive(Clone, Debug)]
pub struct Expr(Rc<Node>);

impl std::ops::Deref for Expr {
    type Target = Node;
    fn deref(&self) -> &Node {
        &self.0
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
            || self.hash == other.hash && self.op == other.op && with_stack(|| self.kids == other.kids)
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

impl From<Var> for Expr {
    fn from(var: Var) -> Expr {
        Expr::leaf(Op::Var(var))
    }
}

impl From<bool> for Expr {
    fn from(truth: bool) -> Expr {
        Expr::leaf(Op::Bool(truth))
    }
}

impl From<i64> for Expr {
    fn from(number: i64) -> Expr {
        Expr::leaf(Op::Int(number))
    }
}

impl From<Trace> for Expr {
    fn from(trace: Trace) -> Expr {
        Expr::leaf(Op::Trace(trace))
    }
}

type Rewritten = FxHashMap<Expr, Expr>;

impl Expr {
    pub fn leaf(op: Op) -> Expr {
        Expr::raw(op, Vec::new())
    }

    /// A node, not simplified.
    pub fn raw(op: Op, kids: Vec<Expr>) -> Expr {
        let mut hasher = FxHasher::default();
        (&op, &kids).hash(&mut hasher);
        let mut free: SmallVec<[Var; 2]> = kids.iter().flat_map(|kid| kid.free.iter().copied()).collect();
        free.sort_unstable();
        free.dedup();
        let mut loose = kids.iter().map(|kid| kid.loose).max().unwrap_or(0);
        match op {
            Op::Var(var) => free.push(var),
            Op::Bound(index) => loose = index + 1,
            _ if op.binds().is_some() => loose = loose.saturating_sub(1),
            _ => {}
        }
        let is_set = match op {
            Op::Var(var) => var.sort.is_trace(),
            Op::Not | Op::And | Op::Or | Op::Exists(_) => kids.iter().any(|kid| kid.is_set),
            Op::Trace(_) | Op::Concat | Op::Star | Op::Omega | Op::Power => true,
            Op::Quotient | Op::Such(_) | Op::Call => true,
            _ => false,
        };
        let height = 1 + kids.iter().map(|kid| kid.height).max().unwrap_or(0);
        let size = kids.iter().fold(1, |size: u32, kid| size.saturating_add(kid.size));
        Expr(Rc::new(Node { op, kids, free, is_set, height, size, loose, hash: hasher.finish() }))
    }

    pub fn is(&self, truth: bool) -> bool {
        self.op == Op::Bool(truth)
    }

    pub fn as_var(&self) -> Option<Var> {
        if let Op::Var(var) = self.op { Some(var) } else { None }
    }

    pub fn as_int(&self) -> Option<i64> {
        if let Op::Int(number) = self.op { Some(number) } else { None }
    }

    pub fn as_trace(&self) -> Option<&Trace> {
        if let Op::Trace(trace) = &self.op { Some(trace) } else { None }
    }

    pub fn as_word(&self) -> Option<&[super::trace::Letter]> {
        self.as_trace().filter(|trace| trace.is_finite()).map(|trace| &trace.stem[..])
    }

    pub fn is_value(&self) -> bool {
        matches!(self.op, Op::Unit | Op::Bool(_) | Op::Int(_) | Op::Constant(_) | Op::Trace(_))
    }

    pub fn mentions(&self, var: Var) -> bool {
        self.free.contains(&var)
    }

    /// Whether it refers to no binder around it.
    pub fn stands_alone(&self) -> bool {
        self.loose == 0
    }

    /// Its operands if it is an `op`, and otherwise itself.
    pub fn parts(&self, op: Op) -> &[Expr] {
        if self.op == op { &self.kids } else { std::slice::from_ref(self) }
    }

    /// Its distinct parts, outermost first. Those under binders may not stand alone.
    pub fn subterms(&self) -> Vec<&Expr> {
        let (mut found, mut seen, mut next) = (vec![self], FxHashSet::default(), 0);
        while let Some(&part) = found.get(next) {
            found.extend(part.kids.iter().filter(|&kid| seen.insert(kid)));
            next += 1;
        }
        found
    }

    /// The binder `op` of `var` in `body`, not simplified.
    pub fn bind(op: Op, var: Var, body: &Expr) -> Expr {
        let touches = |part: &Expr, _| part.mentions(var);
        let bound = body.renamed(0, &touches, &|depth| Expr::leaf(Op::Bound(depth)), &mut Default::default());
        Expr::raw(op, vec![bound])
    }

    /// The body of this binder, with a new variable.
    pub fn open(&self) -> (Var, Expr) {
        let var = Var::fresh(self.op.binds().expect("only a binder is opened"));
        let touches = |part: &Expr, depth| part.loose > depth;
        (var, self.kids[0].renamed(0, &touches, &|_| var.into(), &mut Default::default()))
    }

    /// Replaces the leaves that `touches` leads to, given the number of binders above them.
    fn renamed(
        &self,
        depth: u32,
        touches: &impl Fn(&Expr, u32) -> bool,
        leaf: &impl Fn(u32) -> Expr,
        done: &mut FxHashMap<(Expr, u32), Expr>,
    ) -> Expr {
        if !touches(self, depth) {
            return self.clone();
        }
        if self.kids.is_empty() {
            return leaf(depth);
        }
        if let Some(known) = done.get(&(self.clone(), depth)) {
            return known.clone();
        }
        let inner = depth + u32::from(self.op.binds().is_some());
        let kids =
            with_stack(|| self.kids.iter().map(|kid| kid.renamed(inner, touches, leaf, done)).collect());
        let renamed = Expr::raw(self.op.clone(), kids);
        done.insert((self.clone(), depth), renamed.clone());
        renamed
    }

    /// Rebuilds and simplifies the tree. `visit` answers with a replacement for a part, or with `None`
    /// to go on into it.
    pub fn rewrite(&self, visit: &mut dyn FnMut(&Expr) -> Option<Expr>) -> Expr {
        self.rewritten(visit, &mut Rewritten::default())
    }

    fn rewritten(&self, visit: &mut dyn FnMut(&Expr) -> Option<Expr>, done: &mut Rewritten) -> Expr {
        if let Some(result) = visit(self).or_else(|| done.get(self).cloned()) {
            return result;
        }
        let result = with_stack(|| {
            if self.op.binds().is_some() {
                let (var, body) = self.open();
                let new = body.rewritten(visit, done);
                return if new == body { self.clone() } else { Expr::binder(self.op.clone(), var, new) };
            }
            let kids: Vec<Expr> = self.kids.iter().map(|kid| kid.rewritten(visit, done)).collect();
            if kids == self.kids { self.clone() } else { Expr::make(self.op.clone(), kids) }
        });
        done.insert(self.clone(), result.clone());
        result
    }

    pub fn substitute(&self, var: Var, value: &Expr) -> Expr {
        self.substitute_all(&[(var, value.clone())])
    }

    pub fn substitute_all(&self, values: &[(Var, Expr)]) -> Expr {
        self.rewrite(&mut |part| match values.iter().find(|(var, _)| part.mentions(*var)) {
            Some((_, value)) => part.as_var().map(|_| value.clone()),
            None => Some(part.clone()),
        })
    }

    /// With `new` wherever `old` stands.
    pub fn replace(&self, old: &Expr, new: &Expr) -> Expr {
        self.rewrite(&mut |part| {
            let may_hold = part.height > old.height && old.free.iter().all(|&var| part.mentions(var));
            (!may_hold).then(|| if part == old { new.clone() } else { part.clone() })
        })
    }

    /// The body of this binder at `value`.
    pub fn at(&self, value: &Expr) -> Expr {
        let (var, body) = self.open();
        body.substitute(var, value)
    }

    /// New variables for the `Lambda`s at the root, and what they enclose.
    pub fn open_parameters(&self) -> (Vec<Var>, Expr) {
        let (mut parameters, mut body) = (Vec::new(), self.clone());
        while let Op::Lambda(_) = body.op {
            let (parameter, inner) = body.open();
            parameters.push(parameter);
            body = inner;
        }
        (parameters, body)
    }

    /// One unfolding of this call of a fixpoint.
    pub fn unfold(&self) -> Expr {
        let (own, definition) = self.kids[0].open();
        Expr::call(&definition, &self.kids[1..]).substitute(own, &self.kids[0])
    }

    /// Whether `part` occurs positively, and whether negatively.
    pub fn polarities(&self, part: &Expr) -> [bool; 2] {
        let (mut waiting, mut seen) = (vec![(self, false)], FxHashSet::default());
        let mut found = [false; 2];
        while let Some((next, is_negated)) = waiting.pop() {
            found[usize::from(is_negated)] |= next == part;
            if next.height <= part.height || !seen.insert((next, is_negated)) {
                continue;
            }
            for (place, kid) in next.kids.iter().enumerate() {
                let is_mixed = matches!(next.op, Op::Equal | Op::If) || next.op == Op::Call && place > 0;
                waiting.push((kid, is_negated != (next.op == Op::Not)));
                if is_mixed {
                    waiting.push((kid, !is_negated));
                }
            }
        }
        found
    }
}
