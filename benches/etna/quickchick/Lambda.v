(* The STLC workload of the Etna benchmark.
   Every function takes the fault to plant, so one executable holds all the mutants. *)
From Coq Require Import Arith List.
Import ListNotations.

Inductive ty := Base | Arrow (a b : ty).
Inductive tm := Ix (i : nat) | Lit (b : bool) | Lam (a : ty) (m : tm) | Ap (m n : tm).

Inductive fault :=
  | Sound
  | ShiftVarNone | ShiftVarAll | ShiftVarLeq | ShiftAbsNoIncr
  | SubstVarAll | SubstVarNone | SubstAbsNoShift | SubstAbsNoIncr
  | SubstTopNoShift | SubstTopNoShiftBack.

Fixpoint same (a b : ty) : bool :=
  match a, b with
  | Base, Base => true
  | Arrow a1 a2, Arrow b1 b2 => if same a1 b1 then same a2 b2 else false
  | _, _ => false
  end.

Fixpoint infer (g : list ty) (m : tm) : option ty :=
  match m with
  | Ix i => nth_error g i
  | Lit _ => Some Base
  | Lam a m => option_map (Arrow a) (infer (a :: g) m)
  | Ap m n =>
      match infer g m, infer g n with
      | Some (Arrow a b), Some a' => if same a a' then Some b else None
      | _, _ => None
      end
  end.

Definition move (up : bool) (i : nat) := if up then S i else match i with 0 => 0 | S k => k end.

Fixpoint lift (f : fault) (up : bool) (c : nat) (m : tm) : tm :=
  match m with
  | Ix i =>
      let stays := match f with
                   | ShiftVarNone => true
                   | ShiftVarAll => false
                   | ShiftVarLeq => i <=? c
                   | _ => i <? c
                   end in
      if stays then m else Ix (move up i)
  | Lit _ => m
  | Lam a m => Lam a (lift f up (match f with ShiftAbsNoIncr => c | _ => S c end) m)
  | Ap m n => Ap (lift f up c m) (lift f up c n)
  end.

Fixpoint put (f : fault) (j : nat) (n m : tm) : tm :=
  match m with
  | Ix i => if match f with SubstVarAll => true | SubstVarNone => false | _ => i =? j end then n else m
  | Lit _ => m
  | Lam a m =>
      Lam a (put f (match f with SubstAbsNoIncr => j | _ => S j end)
                   (match f with SubstAbsNoShift => n | _ => lift f true 0 n end) m)
  | Ap m1 m2 => Ap (put f j n m1) (put f j n m2)
  end.

Definition open (f : fault) (m n : tm) : tm :=
  match f with
  | SubstTopNoShift => put f 0 n m
  | SubstTopNoShiftBack => put f 0 (lift f true 0 n) m
  | _ => lift f false 0 (put f 0 (lift f true 0 n) m)
  end.

Fixpoint develop (f : fault) (m : tm) : tm :=
  match m with
  | Ap (Lam _ m) n => open f (develop f m) (develop f n)
  | Ap m n => Ap (develop f m) (develop f n)
  | Lam a m => Lam a (develop f m)
  | _ => m
  end.

Fixpoint has_redex (m : tm) : bool :=
  match m with
  | Ap (Lam _ _) _ => true
  | Ap m n => if has_redex m then true else has_redex n
  | Lam _ m => has_redex m
  | _ => false
  end.

Fixpoint normalise (f : fault) (fuel : nat) (m : tm) : option tm :=
  match fuel with
  | 0 => None
  | S k => if has_redex m then normalise f k (develop f m) else Some m
  end.

(* None is a discard: the term is not closed and well typed. *)
Definition keeps (next : tm -> option tm) (m : tm) : option bool :=
  option_map
    (fun a => match next m with
              | None => true
              | Some n => match infer [] n with Some b => same a b | None => false end
              end)
    (infer [] m).

Definition single (f : fault) := keeps (fun m => Some (develop f m)).
Definition multi (f : fault) := keeps (normalise f 40).

Inductive holds_at : list ty -> nat -> ty -> Prop :=
  | Here : forall a g, holds_at (a :: g) 0 a
  | There : forall a b g i, holds_at g i a -> holds_at (b :: g) (S i) a.

Inductive typed : list ty -> tm -> ty -> Prop :=
  | TIx : forall g i a, holds_at g i a -> typed g (Ix i) a
  | TLit : forall g b, typed g (Lit b) Base
  | TLam : forall g a b m, typed (a :: g) m b -> typed g (Lam a m) (Arrow a b)
  | TAp : forall g a b m n, typed g m (Arrow a b) -> typed g n a -> typed g (Ap m n) b.
