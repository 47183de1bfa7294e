(** From arithmetic modulo n to the field of a prime p that divides n.

    A composite n has such a p with p² ≤ n. Every operation of the ring maps to the same operation
    of that field, and a number prime to n maps to a non-zero element. *)

From Coq Require Znumtheory.
From mathcomp Require Import ssrint zmodp ssrZ.
From Ecpp.model Require Import Natural Ring.
From Ecpp.theory Require Import Prelude.

Lemma primeZ (p : Z) : Znumtheory.prime p <-> prime (Z.to_nat p).
Proof.
  rewrite -Znumtheory.prime_alt; split=> [[large no_divisor]|/primeP [large divisors]].
  - apply/primeP; split=> [|d /dvdnP [c factors]]; first by lia.
    apply/negPn/negP => proper; apply: (no_divisor (Z.of_nat d)); last by exists (Z.of_nat c); lia.
    by case: c d factors proper => [|c] [|d]; lia.
  - split=> [|d proper [c factors]]; first by lia.
    have /divisors : Z.to_nat d %| Z.to_nat p by apply/dvdnP; exists (Z.to_nat c); nia.
    by lia.
Qed.

Lemma divideZ (a b : Z) : Z.le 0 a -> Z.le 0 b -> Z.divide a b <-> Z.to_nat a %| Z.to_nat b.
Proof.
  move=> ? ?; split=> [[c ?]|/dvdnP [c ?]]; last by exists (Z.of_nat c); lia.
  by apply/dvdnP; exists (Z.to_nat c); nia.
Qed.

Local Open Scope ring_scope.

Definition image (F : finFieldType) (z : Z) : F := (int_of_Z z)%:~R.

Section Image.
  Context {F : finFieldType}.
  Notation image := (image F).

  Lemma imageD a b : image (Z.add a b) = image a + image b.
  Proof. by rewrite /image -intrD -rmorphD. Qed.

  Lemma imageM a b : image (Z.mul a b) = image a * image b.
  Proof. by rewrite /image -intrM -rmorphM. Qed.

  Lemma image_positive c : image (Zpos c) = (Pos.to_nat c)%:R.
  Proof. by []. Qed.

  Lemma image_negative c : image (Zneg c) = - (Pos.to_nat c)%:R.
  Proof. by rewrite -image_positive /image -mulrNz -rmorphN. Qed.

  Context {n : Z} (n_vanishes : image n = 0).

  Lemma image_mod a : image (Z.modulo a n) = image a.
  Proof. by rewrite [in RHS](Z_div_mod_eq_full a n) imageD imageM n_vanishes mul0r add0r. Qed.

  Lemma image_mul a b : image (Ring.mul n a b) = image a * image b.
  Proof. by rewrite image_mod imageM. Qed.

  Lemma image_square a : image (square n a) = image a ^+ 2.
  Proof. exact: image_mul. Qed.

  Lemma image_sum c a rest :
    image (sum n ((c, a) :: rest)) = image c * image a + image (sum n rest).
  Proof. by rewrite !image_mod /= imageD imageM. Qed.

  Lemma image_empty_sum : image (sum n [::]) = 0.
  Proof. exact: image_mod. Qed.

  Lemma image_zero a : Z.eqb (residues n a) 0 -> image a = 0.
  Proof. by rewrite -image_mod /residues => /Z.eqb_eq ->. Qed.

  Lemma image_coprime a : is_coprime_to_odd a n -> image a != 0.
  Proof.
    move=> /Z.eqb_eq /Z.gcd_bezout [u [v /(congr1 image)]].
    rewrite imageD !imageM n_vanishes mulr0 addr0 => one.
    by apply/eqP => zero; move/eqP: one; rewrite zero mulr0 eq_sym oner_eq0.
  Qed.

  Lemma image_other_prime p :
    Znumtheory.prime p -> Z.modulo n p <> Z0 -> image p != 0.
  Proof.
    move=> p_prime remainder.
    apply/image_coprime/Z.eqb_eq/Znumtheory.Zgcd_1_rel_prime/Znumtheory.prime_rel_prime => //.
    by move/Znumtheory.Zdivide_mod.
  Qed.

  Lemma two_nonzero : Z.odd n -> 2 != 0 :> F.
  Proof.
    by move=> n_odd; apply: (image_other_prime _ Znumtheory.prime_2); rewrite Zmod_odd n_odd.
  Qed.
End Image.

(** Moves [image] through the ring's operations, down to their inputs. *)
Ltac push_image n_vanishes :=
  repeat lazymatch goal with
  | |- context [image _ (Ring.mul _ ?a ?b)] => rewrite (image_mul n_vanishes a b)
  | |- context [image _ (square _ ?a)] => rewrite (image_square n_vanishes a)
  | |- context [image _ (sum _ ((?c, ?a) :: ?rest))] => rewrite (image_sum n_vanishes c a rest)
  | |- context [image _ (sum _ nil)] => rewrite -> (image_empty_sum n_vanishes)
  | |- context [image ?F (Zpos ?c)] =>
      let k := eval compute in (Pos.to_nat c) in rewrite -> (image_positive c : _ = k%:R :> F)
  | |- context [image ?F (Zneg ?c)] =>
      let k := eval compute in (Pos.to_nat c) in rewrite (image_negative c : _ = - k%:R :> F)
  end.

Lemma Fp_is_prime_field p : prime p -> is_prime_field [finFieldType of 'F_p].
Proof.
  move=> p_prime; rewrite /is_prime_field card_Fp //; split=> [|x]; first exact: char_Fp.
  by rewrite -[x]natr_Zp; apply: (Frobenius_aut_nat (char_Fp p_prime)).
Qed.

Lemma field_of_factor (p n : Z) :
  Znumtheory.prime p -> Z.divide p n ->
  exists F, [/\ is_prime_field F, #|F| = Z.to_nat p & image F n = 0].
Proof.
  move=> /primeZ p_prime [c ->]; exists [finFieldType of 'F_(Z.to_nat p)].
  split; [exact: Fp_is_prime_field|exact: card_Fp|rewrite imageM].
  by case: p p_prime => // p p_prime; rewrite image_positive (char_Fp_0 p_prime) mulr0.
Qed.

Lemma prime_by_fields (n : Z) :
  Z.lt 1 n ->
  (forall F, is_prime_field F -> image F n = 0 -> Z.lt n (Z.of_nat (#|F| * #|F|))) ->
  Znumtheory.prime n.
Proof.
  move=> large only_large_fields; apply/primeZ/ltn_pdiv2_prime; first by lia.
  have p_prime : prime (pdiv (Z.to_nat n)) by apply: pdiv_prime; lia.
  move: (pdiv _) (pdiv_dvd (Z.to_nat n)) p_prime => p divides p_prime.
  have := only_large_fields _ (Fp_is_prime_field p p_prime); rewrite card_Fp // => bound.
  suff /bound : image [finFieldType of 'F_p] n = 0 by lia.
  case: (n) large divides => // m _ divides.
  by apply/eqP; rewrite image_positive -(dvdn_charf (char_Fp p_prime)).
Qed.
