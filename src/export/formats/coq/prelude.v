From Coq Require Import Ascii Bool DecimalString NArith String ZArith List.
Import ListNotations.
Local Open Scope list_scope.

(** * What every calculus uses *)

Module Prelude.

(** Terms are locally nameless. A free name is written, or made up and numbered. A bound one has the number of
    binders of its sort between it and its own, and its position in that binder, which may have several names. *)
Inductive name : Set :=
| Written (text : string)
| Fresh (number : N)
| Bound (depth position : nat).
Arguments Written _%string.
Arguments Fresh _%N.

Definition name_eqb (x y : name) : bool :=
  match x, y with
  | Written a, Written b => String.eqb a b
  | Fresh a, Fresh b => N.eqb a b
  | Bound a i, Bound b j => Nat.eqb a b && Nat.eqb i j
  | _, _ => false
  end.

Lemma name_eqb_eq x y : name_eqb x y = true <-> x = y.
Proof.
  destruct x, y; simpl; rewrite ?andb_true_iff, ?String.eqb_eq, ?N.eqb_eq, ?Nat.eqb_eq;
    intuition (try discriminate; congruence).
Qed.

Definition is_free (x : name) : bool := match x with Bound _ _ => false | _ => true end.
Definition if_free (x : name) : list name := if is_free x then [x] else [].
Definition occurs (x : name) (names : list name) : bool := existsb (name_eqb x) names.

Definition fresh_for (x : name) (names : list name) : Prop := is_free x = true /\ ~ In x names.

Fixpoint all_fresh_for (xs names : list name) : Prop :=
  match xs with [] => True | x :: rest => fresh_for x (rest ++ names) /\ all_fresh_for rest names end.

Lemma exists_fresh names : exists x, fresh_for x names.
Proof.
  assert (above : exists n, forall k, In (Fresh k) names -> (k < n)%N).
  { induction names as [|x names [n above]]; [exists 0%N; intros k []|].
    exists (match x with Fresh k => N.max n (N.succ k) | _ => n end). intros k [-> | found].
    - apply N.max_lt_iff. right. apply N.lt_succ_diag_r.
    - destruct x; auto. apply N.max_lt_iff. auto. }
  destruct above as [n above]. exists (Fresh n). split; [reflexivity|].
  intro found. exact (N.lt_irrefl n (above n found)).
Qed.

(** What opening and closing do to one name, where the binder is [k] binders out. *)
Definition opening (xs : list name) (k : nat) (x : name) : name :=
  match x with Bound depth position => if Nat.eqb depth k then nth position xs x else x | _ => x end.

Fixpoint last_position (x : name) (xs : list name) : option nat :=
  match xs with
  | [] => None
  | y :: rest =>
      match last_position x rest with Some i => Some (S i) | None => if name_eqb x y then Some 0 else None end
  end.

Definition closing (xs : list name) (k : nat) (x : name) : name :=
  match last_position x xs with Some position => Bound k position | None => x end.

(** What a substitution has for [x], or else [same]. Of two equal names the later wins. *)
Definition replaced {T} (pairs : list (name * T)) (x : name) (same : T) : T :=
  fold_left (fun found pair => if name_eqb x (fst pair) then snd pair else found) pairs same.

(** Whether [x] is free, or bound by one of the binders around it, whose sizes are [scope]. *)
Definition in_scope (scope : list nat) (x : name) : bool :=
  match x with Bound depth position => Nat.ltb position (nth depth scope 0) | _ => true end.

(** A pattern that binds its names has their positions, in the order of their first occurrences. *)
Definition firsts (names : list name) : list name :=
  fold_left (fun seen x => if occurs x seen then seen else seen ++ [x]) names [].
Definition position_as_name (_ : nat) (x : name) : name :=
  match x with Bound 0 position => Fresh (N.of_nat position) | _ => Written "" end.
Definition count_up (names : list name) : list name := map (fun i => Fresh (N.of_nat i)) (seq 0 (length names)).

(** Whether the names that only a context has, and not the [whole] that it was split from, are none of the [others]. *)
Definition captures_none (context whole others : list name) : bool :=
  forallb (fun x => occurs x whole || negb (occurs x others)) context.

(** Maps, sets and multisets are lists, sorted by a code for each key or entry. So equal ones are the same list. *)
Inductive code : Set := Code (tag : Z) (parts : list code).
Arguments Code _%Z _.

Fixpoint compare_codes (first second : code) : comparison :=
  match first, second with
  | Code a xs, Code b ys =>
      match Z.compare a b with
      | Eq =>
          (fix parts xs ys :=
             match xs, ys with
             | [], [] => Eq
             | [], _ => Lt
             | _, [] => Gt
             | x :: xs, y :: ys => match compare_codes x y with Eq => parts xs ys | other => other end
             end) xs ys
      | other => other
      end
  end.

Definition code_of_text (text : string) : code :=
  Code 0 (map (fun c => Code (Z.of_N (N_of_ascii c)) []) (list_ascii_of_string text)).

Definition code_of_name (x : name) : code :=
  match x with
  | Written text => Code 0 [code_of_text text]
  | Fresh number => Code 1 [Code (Z.of_N number) []]
  | Bound depth position => Code 2 [Code (Z.of_nat depth) []; Code (Z.of_nat position) []]
  end.

Section Collections.
  Context {T : Type} (key : T -> code).

  (** The new entry replaces any with its key. *)
  Fixpoint insert (entry : T) (entries : list T) : list T :=
    match entries with
    | [] => [entry]
    | next :: rest =>
        match compare_codes (key entry) (key next) with
        | Lt => entry :: entries
        | Eq => entry :: rest
        | Gt => next :: insert entry rest
        end
    end.

  Definition without (entry : T) (entries : list T) : list T :=
    filter (fun other => match compare_codes (key entry) (key other) with Eq => false | _ => true end) entries.

  (** Later entries win. *)
  Definition union (earlier later : list T) : list T := fold_left (fun whole entry => insert entry whole) later earlier.
  Definition map_of (entries : list T) : list T := union [] entries.

  Fixpoint add_sorted (entry : T) (entries : list T) : list T :=
    match entries with
    | [] => [entry]
    | next :: rest =>
        match compare_codes (key entry) (key next) with Gt => next :: add_sorted entry rest | _ => entry :: entries end
    end.

  Definition multiset_of (entries : list T) : list T := fold_right add_sorted [] entries.
End Collections.

(** The operands of a production with laws, put together again; [none] if there are none. *)
Definition group_left {T} (node : T -> T -> T) (none : T) (operands : list T) : T :=
  match operands with [] => none | first :: rest => fold_left node rest first end.
Definition group_right {T} (node : T -> T -> T) (none : T) (operands : list T) : T :=
  group_left (fun right left => node left right) none (rev operands).

Definition present {T} (entries : list (option T)) : list T :=
  flat_map (fun entry => match entry with Some value => [value] | None => [] end) entries.

Definition decimal (n : N) : string := NilZero.string_of_uint (N.to_uint n).
Definition spelling (x : name) : string :=
  match x with Written text => text | Fresh number => String "#" (decimal number) | Bound _ _ => "" end.

Fixpoint without_last_digits (text : string) : string :=
  match text with
  | EmptyString => EmptyString
  | String c rest =>
      match without_last_digits rest with
      | EmptyString => if Nat.leb 48 (nat_of_ascii c) && Nat.leb (nat_of_ascii c) 57 then "" else String c ""
      | stem => String c stem
      end
  end%string.

Definition qualified (prefix x : name) : name := Written (spelling prefix ++ "." ++ spelling x).
Definition numbered (x : name) (n : Z) : option name :=
  let stem := match without_last_digits (spelling x) with EmptyString => spelling x | stem => stem end in
  if Z.ltb n 0 then None else Some (Written (stem ++ decimal (Z.to_N n))).
Definition divided (a b : Z) : option Z := if Z.eqb b 0 then None else Some (Z.quot a b).

(** What holds in every round from some round on. *)
Definition eventually (P : nat -> Prop) : Prop := exists n, forall m, P (n + m).

End Prelude.
Export Prelude.
