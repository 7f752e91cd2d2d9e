(** * Tactics for the side conditions of the theorems *)

Module Tactics.

Lemma fresh_by_test x names : is_free x && negb (occurs x names) = true -> fresh_for x names.
Proof.
  intro test. apply andb_true_iff in test. destruct test as [free absent]. split; [exact free|]. intro found.
  assert (present : occurs x names = true) by (apply existsb_exists; exists x; split; [exact found | now apply name_eqb_eq]).
  now rewrite present in absent.
Qed.

Fixpoint cuts {T} (whole : list T) : list (list T * list T) :=
  ([], whole) :: match whole with [] => [] | first :: rest => map (fun cut => (first :: fst cut, snd cut)) (cuts rest) end.

Lemma among_cuts {T} (whole front back : list T) : whole = front ++ back -> In (front, back) (cuts whole).
Proof.
  intros ->. induction front as [|first front found]; [destruct back; now left|].
  right. exact (in_map (fun cut => (first :: fst cut, snd cut)) _ _ found).
Qed.

Lemma among_positions {T} (entries : list T) i entry :
  nth_error entries i = Some entry -> In (i, entry) (combine (seq 0 (length entries)) entries).
Proof.
  change i with (0 + i) at 2. generalize 0. revert i.
  induction entries as [|first rest found]; intros [|i] start at_i; try discriminate at_i.
  - left. injection at_i as ->. now rewrite Nat.add_0_r.
  - right. rewrite <- Nat.add_succ_comm. now apply found.
Qed.

Lemma eventually_from k P : eventually P -> exists m, P (k + m).
Proof. intros [n holds]. exists n. rewrite Nat.add_comm. apply holds. Qed.

(** The kernel compares the two sides, at [Qed]. *)
Ltac computed := lazymatch goal with |- @eq ?T ?a _ => exact_no_check (@eq_refl T a) end.
Ltac by_fresh := apply fresh_by_test; computed.
Ltac by_all_fresh := repeat (hnf; lazymatch goal with |- True => exact Logic.I | |- _ => split; [by_fresh|] end).
Ltac by_fitting := repeat lazymatch goal with |- ex _ => eexists end; exact eq_refl.
Ltac by_member := repeat first [left; reflexivity | right].
Ltac no_member h := repeat (destruct h as [h | h]; [discriminate h|]); destruct h.
Ltac by_absent := let h := fresh in intro h; no_member h.
Ltac by_distinct := repeat (constructor; [by_absent|]); constructor.
Ltac by_formed := repeat (assumption || constructor || match goal with h : forall _ : list nat, _ |- _ => apply h end).

(** Computes the goal, where [facts] say what functions make of the closed terms that are variables. *)
Lemma converted {P Q : Prop} : P -> P = Q -> Q.
Proof. now intros holds <-. Qed.
Ltac pass_over facts :=
  lazymatch facts with
  | (?others, ?last) => pass_over others; pass_over last
  | tt => idtac
  | _ => let h := fresh in pose proof facts as h; cbv in h; rewrite ?h; clear h
  end.
Ltac closed_by facts := repeat progress (cbv - [In not]; pass_over facts).
Ltac by_cases := lazymatch goal with |- _ /\ _ => split; by_cases | |- ~ _ => by_absent | |- _ => constructor end.

(** Takes an equation apart. It ends the goal if the sides clash, and gives values to the variables that it can. *)
Ltac eliminate x equation :=
  is_var x; destruct equation; assert_fails (idtac; match goal with h : _ |- _ => constr_eq h x end).
Ltac learn h :=
  hnf in h; repeat lazymatch type of h with ex _ => destruct h as [? h] end; revert h;
  repeat lazymatch goal with
    | |- ?a = ?a -> _ => intros _
    | |- ?a = ?b -> _ =>
        let e := fresh in intro e;
        first [ eliminate b e | symmetry in e; eliminate a e | discriminate e | injection e; clear e | clear e ]
    end.
Ltac clash := intros; lazymatch goal with h : _ |- _ => solve [learn h] end.

End Tactics.
Import Tactics.
