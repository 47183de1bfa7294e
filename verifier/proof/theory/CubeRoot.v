(** The cube-root test, for N−1 and N+1 together.

    Let every prime factor of n be 1 modulo F₁ and ±1 modulo F₂. A composite n is then uv, where
    u is 1 modulo both, and v is 1 modulo F₁ and −1 modulo F₂. If n ≤ 5FM, then u + v or |v − u| is
    below 7M. *)

From Coq Require Import ZArith Znumtheory Lia.
Open Scope Z_scope.

Section Split.
  Variables n f1 f2 : Z.
  Hypotheses (n_odd : Z.odd n = true) (f1_divides : (f1 | n - 1)) (f2_divides : (f2 | n + 1)).

  Definition is_in_class (u : Z) : Prop := (f1 | u - 1) /\ ((f2 | u - 1) \/ (f2 | u + 1)).

  Hypothesis prime_factors : forall p, prime p -> (p | n) -> is_in_class p.

  Lemma class_product u v : is_in_class u -> is_in_class v -> is_in_class (u * v).
  Proof.
    intros [[a ?] u_sign] [[b ?] v_sign]. split; [exists (u * b + a); nia|].
    destruct u_sign as [[c ?]|[c ?]], v_sign as [[d ?]|[d ?]];
      [left; exists (u * d + c)|right; exists (u * d - c)|right; exists (u * d + c)
      |left; exists (u * d - c)]; nia.
  Qed.

  Lemma all_factors m : 1 < m -> (m | n) -> is_in_class m.
  Proof.
    induction m as [m IH] using (well_founded_ind (Z.lt_wf 0)). intros large divides.
    destruct (prime_dec m) as [|composite]; [auto|].
    destruct (not_prime_divide m large composite) as (v & ? & u & ->).
    apply class_product; apply IH; try nia.
    all: eapply Z.divide_trans, divides; auto with zarith.
  Qed.

  Theorem composite_splits :
    1 < n -> ~ prime n ->
    exists u v, n = u * v /\ 2 < u /\ 2 < v /\
      (f1 | u - 1) /\ (f2 | u - 1) /\ (f1 | v - 1) /\ (f2 | v + 1).
  Proof.
    intros large composite.
    destruct (not_prime_divide n large composite) as (v & ? & u & product).
    assert (1 < u) by nia.
    assert (u <> 2 /\ v <> 2) as [? ?].
    { rewrite product, Z.odd_mul in n_odd. apply andb_prop in n_odd. now split; intros ->. }
    destruct (all_factors u) as [? sign], (all_factors v) as [? _];
      try (rewrite product; auto with zarith); try lia.
    destruct f2_divides as [k ?], sign as [[c ?]|[c ?]]; [exists u, v|exists v, u];
      repeat split; try easy; try lia;
      [exists c|exists (k - v * c)|exists (v * c - k)|exists c]; nia.
  Qed.

  (** F₁ and F₂ have no common factor but 2, since 2 = (n + 1) − (n − 1). *)
  Lemma common_multiple x :
    (f1 | x) -> (f2 | x) -> ((if (Z.even f1 && Z.even f2)%bool then f1 * f2 / 2 else f1 * f2) | x).
  Proof.
    intros [a is_a] [b is_b]. destruct f1_divides as [c is_c], f2_divides as [d is_d].
    assert (twice : (a * d - b * c) * (f1 * f2) = 2 * x).
    { transitivity (a * f1 * (d * f2) - b * f2 * (c * f1)); [ring|].
      rewrite <- is_a, <- is_b, <- is_c, <- is_d. ring. }
    revert twice. generalize (a * d - b * c). intros e twice. clear - is_a is_b twice.
    rewrite <- !Z.negb_odd.
    pose proof (Zdiv2_odd_eqn f1) as half1. pose proof (Zdiv2_odd_eqn f2) as half2.
    revert half1 half2. generalize (Z.div2 f1) (Z.div2 f2). intros h1 h2.
    destruct (Z.odd f1); [|destruct (Z.odd f2)]; cbn [negb andb]; intros half1 half2.
    - exists (b - h1 * e). transitivity (b * f2 * f1 - h1 * (e * (f1 * f2))); [|ring].
      rewrite twice, <- is_b, half1. ring.
    - exists (a - h2 * e). transitivity (a * f1 * f2 - h2 * (e * (f1 * f2))); [|ring].
      rewrite twice, <- is_a, half2. ring.
    - exists e. replace (f1 * f2) with (h1 * f2 * 2) in * by (rewrite half1; ring).
      rewrite Z.div_mul; lia.
  Qed.
End Split.

Lemma sum_is_small u v f m :
  0 < f <= m -> f < u -> f < v -> u * v <= f * m * 5 -> u + v < 7 * m.
Proof.
  intros. assert (0 < (u - f) * (v - f)) by (apply Z.mul_pos_pos; lia).
  apply (Z.mul_lt_mono_pos_l f); nia.
Qed.

Lemma both_are_small u v f m :
  0 < f -> 0 < m -> f < u -> f <= v + 1 -> 2 < v -> u * v <= f * m * 5 -> u < 7 * m /\ v < 7 * m.
Proof.
  intros. split; [apply (Z.mul_lt_mono_pos_l v)|apply (Z.mul_lt_mono_pos_l f)]; nia.
Qed.
