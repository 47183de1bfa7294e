(** An accepted combined claim whose factors are prime has a prime n.

    Each prime that divides F₁ or F₂ is listed with a witness, so every prime factor of n is
    1 modulo F₁ and ±1 modulo F₂. If n were composite, the cube-root test would find u and v. *)

From Coq Require Import Lia Znumtheory.
From Ecpp.model Require Import Natural Rejection Lists Witness Combined.
From Ecpp.theory Require Import CubeRoot.
From Ecpp.soundness Require Import Results.
From Ecpp.soundness Require Witnesses.
Local Open Scope Z_scope.

Lemma in_set_of item items : In item (set_of items) <-> In item items.
Proof.
  induction items as [|first rest IH]; [easy|]. simpl. rewrite <- IH. clear IH.
  induction (set_of rest) as [|least set IH]; [easy|].
  simpl. destruct (Z.compare_spec first least); simpl; intuition congruence.
Qed.

Lemma grouped claim side value q :
  In (value, q) (pairs claim side) ->
  exists primes,
    In (Build_Witness side (n claim) value primes) (witnesses claim side) /\ In q primes.
Proof.
  intros listed. eexists. split.
  - apply in_map_iff. exists value. split; [reflexivity|].
    exact (proj2 (in_set_of _ _) (in_map fst _ _ listed)).
  - apply in_set_of, (in_map snd _ (value, q)), filter_In. auto using Z.eqb_refl.
Qed.

Lemma ungrouped claim side :
  incl (flat_map primes (witnesses claim side)) (map snd (pairs claim side)).
Proof.
  intros q (witness & (value & <- & _)%in_map_iff & listed)%in_flat_map.
  apply -> in_set_of in listed. revert q listed. apply incl_map, incl_filter.
Qed.

Section Factoring.
  Variables (m : Z) (primes : list Z).
  Hypothesis all_prime : forall q, In q primes -> prime q.

  (** m is [unfactored] times a product of listed primes. *)
  Definition leaves (unfactored : Z) : Prop :=
    exists f, 0 < f /\ m = f * unfactored /\ forall p, prime p -> (p | f) -> In p primes.

  Lemma leaves_all : leaves m.
  Proof.
    exists 1. repeat split; try lia.
    intros p ?%prime_ge_2 ?%Z.divide_pos_le; lia.
  Qed.

  Lemma divide_out_leaves turns q unfactored :
    In q primes -> leaves unfactored -> leaves (divide_out turns unfactored q).
  Proof.
    intros listed. revert unfactored.
    induction turns as [|turns IH]; intros unfactored so_far; [easy|].
    simpl. destruct (exact_div unfactored q) as [quotient|] eqn:divides; [|easy].
    apply exact_div_some in divides. apply IH. destruct so_far as (f & ? & ? & factors).
    pose proof (prime_ge_2 q (all_prime q listed)).
    exists (f * q). repeat split; [lia|subst; lia|].
    intros p p_prime [?|divides_q]%(prime_mult p p_prime); [auto|].
    now rewrite (prime_div_prime p q p_prime (all_prime q listed) divides_q).
  Qed.

  Lemma divide_all_leaves turns some unfactored :
    incl some primes -> leaves unfactored -> leaves (fold_left (divide_out turns) some unfactored).
  Proof.
    revert unfactored. induction some as [|q rest IH]; [easy|].
    intros unfactored [? ?]%incl_cons_inv ?. now apply IH, divide_out_leaves.
  Qed.
End Factoring.

Lemma factored_part_spec claim side :
  1 < n claim -> (forall q, In q (map snd (pairs claim side)) -> prime q) ->
  let f := factored_part claim side in
  0 < f /\ (f | order side (n claim)) /\
  forall q, prime q -> (q | f) -> In q (map snd (pairs claim side)).
Proof.
  intros large all_prime. unfold factored_part.
  assert (0 < order side (n claim)) by (destruct side; simpl; lia).
  set (m := order _ _) in *. clearbody m.
  destruct (divide_all_leaves m _ all_prime (bits m) _ _ (ungrouped claim side) (leaves_all _ _))
    as (f & ? & split & listed).
  set (unfactored := fold_left _ _ _) in *. clearbody unfactored.
  rewrite split, Z.div_mul by nia. auto with zarith.
Qed.

Lemma in_class m least s :
  (m | s - least) -> 0 < m -> - m < s - least < 7 * m -> In s (class m least).
Proof.
  intros [turn ?] ? ?. assert (0 <= turn < 7) by nia.
  apply in_map_iff. exists (Z.to_nat turn). rewrite in_seq, Z2Nat.id; lia.
Qed.

Lemma in_own_class m t s : (m | t - s) -> 0 <= s < 7 * m -> In s (class m (t mod m)).
Proof.
  intros [k ?] ?. pose proof (Z.mod_pos_bound t m). apply in_class; try lia.
  exists (t / m - k). rewrite Z.mod_eq; lia.
Qed.

Lemma in_opposite_class m t s : (m | t + s) -> 0 < s < 7 * m -> In s (class m (m - t mod m)).
Proof.
  intros [k ?] ?. pose proof (Z.mod_pos_bound t m). apply in_class; try lia.
  exists (k - t / m - 1). rewrite Z.mod_eq; lia.
Qed.

Lemma square_is_square a root : a = root * root -> is_square a = true.
Proof.
  intros ->. unfold is_square. rewrite <- (Z.abs_square root), Z.sqrt_square by lia.
  apply Z.eqb_refl.
Qed.

Lemma sum_found u v m :
  2 < u -> 2 < v -> (m | (u - 1) * (v - 1)) -> u + v < 7 * m -> sum_splits (u * v) m = true.
Proof.
  intros ? ? [k ?] ?. apply existsb_exists. exists (u + v).
  split; [apply in_own_class; [exists k|]; lia|].
  rewrite (square_is_square _ (u - v)), andb_true_r by ring. pose proof (Z.square_nonneg (u - v)).
  apply andb_true_intro. split; [apply Z.ltb_lt; nia|apply Z.geb_le; lia].
Qed.

Lemma difference_found u v m :
  2 < u -> 2 < v -> (m | (u - 1) * (v + 1)) -> u < 7 * m /\ v < 7 * m ->
  difference_splits (u * v) m = true.
Proof.
  intros ? ? [k ?] ?. apply existsb_exists. exists (Z.abs (v - u)). split.
  - apply in_or_app. destruct (Z.le_gt_cases u v);
      [left; apply in_own_class|right; apply in_opposite_class]; try exists k; lia.
  - rewrite (square_is_square _ (u + v)), andb_true_r by (rewrite Z.abs_square; ring).
    apply Z.ltb_lt. nia.
Qed.

Theorem combined_sound claim :
  Z.odd (n claim) = true -> 1 < n claim -> check_sizes claim = Ok tt ->
  (forall side value q, In (value, q) (pairs claim side) ->
     Witnesses.is_witness side (n claim) value q) ->
  (forall p, In p (map q (minus claim) ++ plus claim) -> prime p) ->
  prime (n claim).
Proof.
  intros odd large [_ [_ [enough%Z.leb_le no_split%require_ok]%require_then_ok]%then_ok]%then_ok.
  intros witnessed all_prime.
  destruct (factored_part_spec claim Minus large) as (? & f1_divides & in_minus).
  { simpl. rewrite map_map. auto using in_or_app. }
  destruct (factored_part_spec claim Plus large) as (? & f2_divides & in_plus).
  { simpl. rewrite map_map, map_id. auto using in_or_app. }
  set (f1 := factored_part claim Minus) in *. set (f2 := factored_part claim Plus) in *.
  clearbody f1 f2. cbn [order] in *.
  assert (classes : forall p, prime p -> (p | n claim) -> is_in_class f1 f2 p).
  { intros p p_prime divides. split.
    - apply (Witnesses.pocklington (n claim)); try easy. intros r r_prime r_divides.
      destruct (proj1 (in_map_iff _ _ _) (in_minus r r_prime r_divides)) as ([a ?] & <- & ?). eauto.
    - apply (Witnesses.morrison (n claim) p) with (P := lucas_p claim); try easy.
      intros r r_prime r_divides. apply witnessed, in_map.
      generalize (in_plus r r_prime r_divides). simpl. now rewrite map_map, map_id. }
  destruct (prime_dec (n claim)) as [|composite]; [easy|].
  destruct (composite_splits _ f1 f2 odd f2_divides classes large composite)
    as (u & v & product & ? & ? & u1 & u2 & v1 & v2).
  pose proof (common_multiple _ f1 f2 f1_divides f2_divides _ u1 u2) as u_both.
  set (l := if _ && _ then _ else _) in *. clearbody l.
  clear witnessed all_prime in_minus in_plus classes. rewrite product in *.
  assert (0 < l) by nia.
  pose proof (Z.divide_pos_le _ (u - 1) ltac:(lia) u1).
  pose proof (Z.divide_pos_le _ (u - 1) ltac:(lia) u2).
  pose proof (Z.divide_pos_le _ (v - 1) ltac:(lia) v1).
  pose proof (Z.divide_pos_le _ (v + 1) ltac:(lia) v2).
  destruct u_both as [c ?], v1 as [d1 ?], v2 as [d2 ?], (Z.geb_spec f1 f2).
  - rewrite Z.max_l in * by easy. rewrite sum_found in no_split; try easy.
    + exists (c * d1). replace (u - 1) with (c * l). replace (v - 1) with (d1 * f1). ring.
    + apply (sum_is_small u v f1); try lia. split; [easy|]. now apply Z.le_mul_diag_r; lia.
  - rewrite Z.max_r in * by lia. rewrite difference_found in no_split; try easy.
    + exists (c * d2). replace (u - 1) with (c * l). replace (v + 1) with (d2 * f2). ring.
    + apply (both_are_small u v f2); lia.
Qed.
