(* The FSUB workload of the Etna benchmark, with a hand-written generator.
   A fault is the position of its name in driver.ml, counted from 1, and 0 is the correct model. *)
From QuickChick Require Import QuickChick.
From Coq Require Import Arith List Bool.
Import ListNotations.

Inductive kind := Any | TIx (i : nat) | Fn (a b : kind) | Every (a b : kind).
Inductive expr := Use (i : nat) | Fun (a : kind) (m : expr) | Call (m n : expr) | TFun (a : kind) (m : expr) | Inst (m : expr) (a : kind).
Inductive entry := Val (a : kind) | Sub (a : kind).
Derive Show for kind.
Derive Show for expr.

Definition down i := match i with 0 => 0 | S k => k end.
Definition unless (f k : nat) (i : nat) := if f =? k then i else S i.

Fixpoint tlift f c a :=
  match a with
  | Any => a
  | TIx i => if (f =? 2) || ((i <? c) && negb (f =? 1)) then a else TIx (S i)
  | Fn a b => Fn (tlift f c a) (tlift f c b)
  | Every a b => Every (tlift f c a) (tlift f (unless f 3 c) b)
  end.

Fixpoint vlift f c m :=
  match m with
  | Use i => if (f =? 5) || ((i <? c) && negb (f =? 4)) then m else Use (S i)
  | Fun a m => Fun a (vlift f (unless f 6 c) m)
  | Call m n => Call (vlift f c m) (vlift f c n)
  | TFun a m => TFun a (vlift f c m)
  | Inst m a => Inst (vlift f c m) a
  end.

Fixpoint alift f c m :=
  match m with
  | Use _ => m
  | Fun a m => Fun (tlift f c a) (alift f c m)
  | Call m n => Call (alift f c m) (alift f c n)
  | TFun a m => TFun (tlift f c a) (alift f (unless f 7 c) m)
  | Inst m a => Inst (alift f c m) (tlift f c a)
  end.

Fixpoint tput f j c a :=
  match a with
  | Any => a
  | TIx i => if i =? j then c
             else if (if i <? j then (f =? 8) || (f =? 10) else negb ((f =? 8) || (f =? 9))) then TIx (down i) else a
  | Fn a b => Fn (tput f j c a) (tput f j c b)
  | Every a b => Every (tput f j c a) (tput f (S j) (if f =? 11 then c else tlift f 0 c) b)
  end.

Fixpoint vput f j n m :=
  match m with
  | Use i => if i =? j then n
             else if (if i <? j then f =? 12 else negb ((f =? 12) || (f =? 13))) then Use (down i) else m
  | Fun a m => Fun a (vput f (unless f 15 j) (if f =? 14 then n else vlift f 0 n) m)
  | Call m1 m2 => Call (vput f j n m1) (vput f j n m2)
  | TFun a m => TFun a (vput f j (if f =? 16 then n else alift f 0 n) m)
  | Inst m a => Inst (vput f j n m) a
  end.

Fixpoint aput f j c m :=
  match m with
  | Use _ => m
  | Fun a m => Fun (tput f j c a) (aput f j c m)
  | Call m n => Call (aput f j c m) (aput f j c n)
  | TFun a m => TFun (tput f j c a) (aput f (unless f 17 j) (if f =? 18 then c else tlift f 0 c) m)
  | Inst m a => Inst (aput f j c m) (tput f j c a)
  end.

Fixpoint bound f g i :=
  match g with
  | [] => None
  | Val _ :: g => bound f g i
  | Sub a :: g => option_map (tlift f 0) (match i with 0 => Some a | S k => bound f g k end)
  end.

Fixpoint declared f g i :=
  match g with
  | [] => None
  | Sub _ :: g => option_map (tlift f 0) (declared f g i)
  | Val a :: g => match i with 0 => Some a | S k => declared f g k end
  end.

Fixpoint scoped n a :=
  match a with
  | Any => true
  | TIx i => i <? n
  | Fn a b => scoped n a && scoped n b
  | Every a b => scoped n a && scoped (S n) b
  end.

Fixpoint bounds g := match g with [] => 0 | Val _ :: g => bounds g | Sub _ :: g => S (bounds g) end.
Fixpoint sound g := match g with [] => true | (Val a | Sub a) :: g => scoped (bounds g) a && sound g end.
Definition formed g a := sound g && scoped (bounds g) a.

Fixpoint equal a b :=
  match a, b with
  | Any, Any => true
  | TIx i, TIx j => i =? j
  | Fn a1 a2, Fn b1 b2 | Every a1 a2, Every b1 b2 => equal a1 b1 && equal a2 b2
  | _, _ => false
  end.

Fixpoint below f fuel g a b :=
  match fuel with
  | 0 => false
  | S k =>
      match a, b with
      | _, Any => formed g a
      | TIx i, _ => if equal a b then formed g a
                    else match bound f g i with Some a => below f k g a b | None => false end
      | Fn a1 a2, Fn b1 b2 => below f k g b1 a1 && below f k g a2 b2
      | Every a1 a2, Every b1 b2 => below f k g b1 a1 && below f k (Sub b1 :: g) a2 b2
      | _, _ => false
      end
  end.

Definition next {A B} (x : option A) (k : A -> option B) := match x with Some a => k a | None => None end.

Fixpoint expose f fuel g a :=
  match fuel with
  | 0 => None
  | S k => if formed g a then match a with TIx i => next (bound f g i) (expose f k g) | _ => Some a end else None
  end.

Fixpoint least f g m :=
  match m with
  | Use i => if sound g then declared f g i else None
  | Fun a m => option_map (Fn a) (least f (Val a :: g) m)
  | TFun a m => option_map (Every a) (least f (Sub a :: g) m)
  | Call m n =>
      match next (least f g m) (expose f 40 g), least f g n with
      | Some (Fn a b), Some c => if below f 40 g c a then Some b else None
      | _, _ => None
      end
  | Inst m c =>
      match next (least f g m) (expose f 40 g) with
      | Some (Every a b) => if below f 40 g c a then Some (tput f 0 c b) else None
      | _ => None
      end
  end.

Fixpoint contract f m :=
  match m with
  | Call (Fun _ m) n => vput f 0 (contract f n) (contract f m)
  | Inst (TFun _ m) c => aput f 0 c (contract f m)
  | Call m n => Call (contract f m) (contract f n)
  | Inst m c => Inst (contract f m) c
  | Fun a m => Fun a (contract f m)
  | TFun a m => TFun a (contract f m)
  | Use _ => m
  end.

Fixpoint reducible m :=
  match m with
  | Call (Fun _ _) _ | Inst (TFun _ _) _ => true
  | Call m n => reducible m || reducible n
  | Inst m _ | Fun _ m | TFun _ m => reducible m
  | Use _ => false
  end.

Fixpoint settle f fuel m :=
  match fuel with 0 => None | S k => if reducible m then settle f k (contract f m) else Some m end.

Definition narrows f (after : option expr) m :=
  option_map (fun a => match after with
                       | None => true
                       | Some n => match least f [] n with Some b => below f 40 [] b a | None => false end
                       end) (least f [] m).

Definition one_step f m := narrows f (if reducible m then Some (contract f m) else None) m.
Definition all_steps f m := narrows f (settle f 40 m) m.

(* The generator always uses the correct model. It builds a term of exactly the type asked for. *)

Definition atom n : G kind := elems_ Any (Any :: map TIx (seq 0 n)).

Fixpoint any_type depth n : G kind :=
  match depth with
  | 0 => atom n
  | S d => bindGen (choose (0, 2)) (fun k =>
             match k with
             | 0 => atom n
             | 1 => liftGen2 Fn (any_type d n) (any_type d n)
             | _ => liftGen2 Every (any_type d n) (any_type d (S n))
             end)
  end.

(* A type that has a term in any context: it ends in an identity function. *)
Fixpoint inhabited depth n : G kind :=
  bindGen (choose (0, 2)) (fun k =>
    match depth, k with
    | S d, 1 => liftGen2 Fn (any_type 1 n) (inhabited d n)
    | S d, 2 => liftGen2 Every (any_type 1 n) (inhabited d (S n))
    | _, _ => fmap (fun a => Fn a a) (any_type 1 n)
    end).

Fixpoint in_scope g :=
  match g with [] => [] | Val a :: g => a :: in_scope g | Sub _ :: g => map (tlift 0 0) (in_scope g) end.

Definition variable g a : G (option expr) :=
  elems_ None (flat_map (fun '(i, b) => if equal a b then [Some (Use i)] else [])
                        (combine (seq 0 (length g)) (in_scope g))).

Definition later {A} (g : unit -> G A) : G A := bindGen (returnGen tt) g.

Definition binder (body : list entry -> kind -> G (option expr)) g a : G (option expr) :=
  later (fun _ => match a with
                  | Fn a b => fmap (option_map (Fun a)) (body (Val a :: g) b)
                  | Every a b => fmap (option_map (TFun a)) (body (Sub a :: g) b)
                  | _ => returnGen None
                  end).

Fixpoint finish fuel g a : G (option expr) :=
  match fuel with
  | 0 => variable g a
  | S k => backtrack [(1, variable g a); (1, binder (finish k) g a)]
  end.

Fixpoint parts a := a :: match a with Fn a b => parts a ++ parts b | Every a _ => parts a | _ => [] end.

(* Puts the variable j for some occurrences of c. *)
Fixpoint abstract j c a : G kind :=
  if equal a c then elems_ a [TIx j; TIx j; TIx j; a]
  else match a with
       | Fn a b => liftGen2 Fn (abstract j c a) (abstract j c b)
       | Every a b => liftGen2 Every (abstract j c a) (abstract (S j) (tlift 0 0 c) b)
       | _ => returnGen a
       end.

Fixpoint exactly depth g a : G (option expr) :=
  match depth with
  | 0 => finish 20 g a
  | S d =>
      let call := later (fun _ =>
        bindGen (oneOf_ (returnGen Any) (inhabited 2 (bounds g) :: map returnGen (firstn 1 (in_scope g)))) (fun b =>
        bindGenOpt (exactly d g b) (fun n => fmap (option_map (fun m => Call m n)) (exactly d g (Fn b a))))) in
      let instance := later (fun _ =>
        bindGen (elems_ a (parts a)) (fun c =>
        bindGen (elems_ c [c; Any]) (fun limit =>
        bindGen (abstract 0 (tlift 0 0 c) (tlift 0 0 a)) (fun body =>
        fmap (option_map (fun m => Inst m c)) (exactly d g (Every limit body)))))) in
      backtrack [(1, variable g a); (3, binder (exactly d) g a); (2, call); (1, instance)]
  end.

Definition polymorphic depth : G (option expr) := bindGen (inhabited 3 0) (exactly depth []).
