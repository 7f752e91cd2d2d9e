(** Progress for the tutorial's calculus, on top of its exported definitions:

      greff new mine
      greff tables mine --format coq --output Calculus.v
      coqc Calculus.v
      coqc progress.v *)

From Coq Require Import List.
Import ListNotations.
Require Import Calculus.

Definition steps (M : Term) : Prop := exists N, step M N.

(** Every function is a value: the rule only asks for a fresh name. *)
Lemma function_is_value A M : Value (Term_fun A M).
Proof. destruct (exists_fresh (fv_Var_Term M)) as [x fresh]. exact (Value_3 x A M fresh). Qed.

Lemma redex_steps M N : contraction M N -> steps M.
Proof. intro contracts. exists N. eapply Step; [apply plug_Evaluation_hole | exact contracts | apply plug_Evaluation_hole]. Qed.

(** A step of a part is a step of the whole, if a frame leads to the part. *)
Lemma steps_within (frame : Term -> Term) M :
  (forall E P whole, plug_Evaluation E P whole -> plug_Evaluation (frame E) P (frame whole)) ->
  steps M -> steps (frame M).
Proof. intros is_frame [N stepped]. exists (frame N). destruct stepped. eapply Step; eauto. Qed.

Lemma canonical_boolean G V : Value V -> typing G V Type_bool -> V = Term_true \/ V = Term_false.
Proof. intros [] typed; auto. inversion typed. Qed.

Lemma canonical_function G V A B : Value V -> typing G V (Type_arrow A B) -> exists M, V = Term_fun A M.
Proof. intros [] typed; inversion typed. eauto. Qed.

Lemma value_or_step G M A : typing G M A -> G = [] -> Value M \/ steps M.
Proof.
  induction 1 as [G x A found | G | G | G L M N A condition on_condition _ _ _ _ | G x A M B _ _ _
                 | G M N A B operator on_operator _ on_operand]; intros ->.
  - destruct found.
  - left. constructor.
  - left. constructor.
  - right. destruct (on_condition eq_refl) as [value | stepping].
    + destruct (canonical_boolean _ _ value condition) as [-> | ->]; eapply redex_steps; constructor.
    + apply (steps_within (fun L => Term_if L M N)); [now constructor | exact stepping].
  - left. apply function_is_value.
  - right. destruct (on_operator eq_refl) as [function | stepping].
    + destruct (on_operand eq_refl) as [argument | stepping].
      * destruct (canonical_function _ _ _ _ function operator) as [body ->].
        destruct (exists_fresh (fv_Var_Term body ++ fv_Var_Term N)) as [x fresh].
        eapply redex_steps. exact (Beta x A body N fresh argument).
      * apply (steps_within (Term_app M)); [now constructor | exact stepping].
    + apply (steps_within (fun M => Term_app M N)); [now constructor | exact stepping].
Qed.

(** The statement is that of the property [progress], as it was exported. *)
Theorem progress : progress_statement.
Proof. intros M A _ typed. destruct (value_or_step _ _ _ typed eq_refl); eauto. Qed.

Print Assumptions progress.
