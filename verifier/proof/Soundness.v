(** What is proved about the model of the kernel. [prime] is that of Coq's standard library. *)

From Coq Require Import Znumtheory.
From Ecpp.model Require Import Natural Rejection Claim Chain.
From Ecpp.soundness Require Import SmallPrimes Check Join.

(** The three theorems behind [check_with], with nothing assumed. *)
Theorem implications_hold lanes claims implications :
  check_with lanes claims = Ok implications ->
  forall n premises, In (n, premises) implications ->
  (forall q, In q premises -> prime q) -> prime n.
Proof.
  intros all_hold%check_sound n premises. exact (proj1 (Forall_forall _ _) all_hold (n, premises)).
Qed.

(** If the model accepts, n is prime. *)
Theorem soundness :
  twelve_bases_suffice ->
  forall lanes claims implications n p,
    check_with lanes claims = Ok implications -> join n implications = Ok p -> p = n /\ prime n.
Proof.
  intros twelve_bases lanes claims implications n p all_hold%check_sound.
  exact (join_sound twelve_bases n implications p all_hold).
Qed.
