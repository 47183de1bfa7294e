(** The tree of powers reaches every prime of a lane, whatever the other lanes hold.

    No group is assumed: "g is the i-th power" is any relation that [raise] respects. *)

From Coq Require Import Lia.
From Ecpp.model Require Import Natural Witness.
From Ecpp.soundness Require Import Results.

Lemma product_app a b : product (a ++ b) = product a * product b.
Proof.
  unfold product. induction a as [|q rest IH]; cbn [app fold_right]; [|rewrite IH]; ring.
Qed.

Lemma product_positive primes : Forall (Z.lt 0) primes -> 0 < product primes.
Proof. induction 1; [easy|]. now apply Z.mul_pos_pos. Qed.

Lemma divide_by_all_some primes : forall m k,
  divide_by_all m primes = Some k -> m = k * product primes /\ Forall (Z.lt 0) primes.
Proof.
  induction primes as [|q rest IH]; intros m k; cbn [divide_by_all].
  - intros [= ->]. split; [simpl; lia|easy].
  - destruct (exact_div m q) eqn:divides, (Z.gtb_spec q 1); try easy. intros [-> ?]%IH.
    apply exact_div_some in divides as ->.
    split; [unfold product; simpl; ring|constructor; easy || lia].
Qed.

Lemma halves least primes : before least primes ++ after least primes = primes.
Proof. apply firstn_skipn. Qed.

Lemma halves_cover q primes : In q primes -> In q (before 1 primes) \/ In q (after 0 primes).
Proof.
  rewrite <- (halves 0 primes) at 1. intros [low|]%in_app_or; [left|now right].
  revert low. unfold before. now destruct (length primes / 2)%nat.
Qed.

Section Tree.
  Variables (raise : Z -> Z -> list Z -> Z) (gather : Z -> Z -> Z).
  Variables (is_power : Z -> Z -> Prop) (is_unit is_good : Z -> Prop).
  Hypothesis raises : forall i g k lanes,
    0 < i -> 0 < k -> is_power i g -> is_power (i * k) (raise g k lanes).
  Hypothesis zero : ~ is_unit 0.
  (** An exponent is good if its power has an excess. *)
  Hypothesis gathers : forall i g partial,
    is_power i g -> is_unit (gather partial g) -> is_unit partial /\ is_good i.

  Theorem descend_spec depth : forall i g own lanes partial,
    0 < i -> is_power i g -> Forall (Z.lt 0) own ->
    is_unit (descend raise gather depth g own lanes partial) ->
    is_unit partial /\ forall q, In q own -> exists k, i * product own = q * k /\ is_good k.
  Proof.
    induction depth as [|depth IH]; intros i g own lanes partial ? is_g positive;
      cbn [descend]; destruct (forallb _ _) eqn:is_leaf; try easy.
    1, 2: intros [? ?]%(gathers i); [|easy]; split; [easy|]; destruct own as [|q [|]]; try easy;
      intros ? [<-|[]]; exists i; split; [unfold product; simpl; ring|easy].
    assert (parts : forall least,
      Forall (Z.lt 0) (before least own) /\ Forall (Z.lt 0) (after least own))
      by (intros; apply Forall_app; now rewrite halves).
    destruct (parts 0%nat) as [below%product_positive ?].
    destruct (parts 1%nat) as [? above%product_positive].
    intros [low high]%(IH (i * product (before 0 own))); auto; [|lia].
    apply (IH (i * product (after 1 own))) in low as [? low]; auto; [|lia].
    split; [easy|]. intros q [(k & whole & ?)%low|(k & whole & ?)%high]%halves_cover;
      exists k; (split; [rewrite <- whole|easy]).
    - rewrite <- (halves 1 own) at 1. rewrite product_app. ring.
    - rewrite <- (halves 0 own) at 1. rewrite product_app. ring.
  Qed.
End Tree.
