(** Every implication that [check_with] returns is true, however the claims fall into batches. *)

From Coq Require Import Lia Znumtheory.
From Ecpp.model Require Import Natural Rejection Lists Claim.
From Ecpp.soundness Require Import Results.
From Ecpp.soundness Require Elliptic Witnesses Factored Lucas.

Definition holds (implication : Implication) : Prop :=
  (forall premise, In premise (snd implication) -> prime premise) -> prime (fst implication).

Lemma enumerate_items {A} (items : list A) : map snd (enumerate items) = items.
Proof.
  unfold enumerate. generalize O. induction items as [|item rest IH]; intros start; [easy|].
  simpl. now rewrite IH.
Qed.

Lemma enumerate_complete {A} {item : A} {items} :
  In item items -> exists index, In (index, item) (enumerate items).
Proof.
  rewrite <- (enumerate_items items) at 1. intros ([index ?] & <- & ?)%in_map_iff. now exists index.
Qed.

Lemma chunks_concat {A} size (begun items : list A) :
  concat (chunks size begun items) = begun ++ items.
Proof.
  revert begun. induction items as [|item rest IH]; intros begun; [easy|].
  simpl. destruct (_ =? _)%nat; simpl; now rewrite IH, <- ?app_assoc.
Qed.

Lemma collected {T} (tasks_of : AnyClaim -> list T) {claims claim} task :
  In claim claims -> In task (tasks_of claim) ->
  exists index, In (index, task) (collect tasks_of claims).
Proof.
  intros [index listed]%enumerate_complete is_task. exists index.
  apply in_flat_map. exists (index, claim). auto using in_map.
Qed.

Lemma in_some_chunk {A} size {items : list A} {item} :
  In item items -> exists run, In run (chunks size [] items) /\ In item run.
Proof. intros ?. apply in_concat. now rewrite chunks_concat. Qed.

Lemma in_batches_ok {T} {tasks : list (nat * T)} {lanes check_batch task} :
  in_batches tasks lanes check_batch = Ok tt -> (exists index, In (index, task) tasks) ->
  exists batch, check_batch batch task = Ok tt.
Proof.
  intros passed [index (batch & is_batch & in_batch)%(in_some_chunk lanes)]. exists (map snd batch).
  apply (map_err_ok _ (pair index)),
    (for_each_ok _ _ (for_each_ok _ _ passed batch is_batch) (index, _)).
  apply in_map_iff. now exists (index, task).
Qed.

Lemma spread_ok witnesses lanes side n value primes q :
  in_batches (Witness.spread witnesses lanes) lanes Witness.check_congruences = Ok tt ->
  (exists index, In (index, Witness.Build_Witness side n value primes) witnesses) ->
  In q primes -> Witnesses.is_witness side n value q.
Proof.
  intros passed [index listed] is_listed.
  edestruct (@in_some_chunk Z) as (run & is_run & in_run); [exact is_listed|].
  exists run. split; [easy|]. apply (in_batches_ok passed). exists index.
  apply in_flat_map. eexists. split; [exact listed|]. apply in_map_iff. exists run. eauto.
Qed.

Theorem check_sound lanes claims implications :
  check_with lanes claims = Ok implications -> Forall holds implications.
Proof.
  intros [all_sizes [curves [witnesses [sequences [= <-]]%then_ok]%then_ok]%then_ok]%then_ok.
  apply Forall_map, Forall_forall. intros claim listed all_prime.
  destruct (enumerate_complete listed) as [index numbered].
  apply (for_each_ok _ _ all_sizes), map_err_ok, require_then_ok in numbered
    as [[odd large%Z.gtb_lt]%andb_prop sizes].
  destruct claim as [claim|claim|claim].
  - destruct (in_batches_ok curves (collected Claim.curves claim listed (in_eq _ _)))
      as [batch congruences].
    exact (Elliptic.elliptic_sound batch claim odd large sizes congruences
        (all_prime _ (in_eq _ _))).
  - apply (Factored.combined_sound claim odd large sizes); [|exact all_prime].
    intros side value q (primes & grouped & in_group)%Factored.grouped.
    assert (is_side : In side [Witness.Minus; Witness.Plus]) by (destruct side; simpl; auto).
    exact (spread_ok _ _ _ _ _ _ _ (for_each_ok _ _ witnesses side is_side)
        (collected (Claim.witnesses side) _ listed grouped) in_group).
  - destruct (in_batches_ok sequences (collected Claim.sequences claim listed (in_eq _ _)))
      as [batch congruences].
    exact (Lucas.n_plus_one_sound batch claim odd large sizes congruences
        (all_prime _ (in_eq _ _))).
Qed.
